// The table of commands.
#pragma once

#include <string_view>
#include <vector>

#include "archiver/cli/parse/command.h"

namespace harc::cli {

// Each is defined in the file of its name under commands/.
Command pack_command();
Command unpack_command();
Command list_command();
Command cat_command();
Command mount_command();
Command export_command();
Command import_command();
Command info_command();
Command verify_command();
Command salvage_command();
Command protect_command();
Command repair_command();
Command catalog_command();
Command diff_command();
Command prune_command();
Command keygen_command();
Command huffman_explain_command();
Command huffman_encode_command();
Command huffman_decode_command();
Command generate_command();

// In the order in which the help lists them.
const std::vector<Command>& all_commands();

// "huffman" for "huffman explain", and nothing for a command of one word.
std::string_view group_of(const Command& command);

// The words that may follow "harc", or "harc GROUP".
std::vector<std::string_view> next_words(std::string_view group);

// The command's own options under the title "Options", if it has any, and then its groups.
std::vector<OptionGroup> option_groups_of(const Command& command);

// All that the command takes, the common options included.
std::vector<Option> options_of(const Command& command);

}  // namespace harc::cli
