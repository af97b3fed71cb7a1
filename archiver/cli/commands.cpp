#include "archiver/cli/commands.h"

#include "archiver/cli/options/common.h"
#include "archiver/cli/terminal/wording.h"

namespace harc::cli {

const std::vector<Command>& all_commands() {
  static const std::vector<Command> commands{
      pack_command(),
      unpack_command(),
      list_command(),
      cat_command(),
      mount_command(),
      info_command(),
      verify_command(),
      salvage_command(),
      diff_command(),
      prune_command(),
      protect_command(),
      repair_command(),
      catalog_command(),
      keygen_command(),
      export_command(),
      import_command(),
      // These are not about archives.
      huffman_explain_command(),
      huffman_encode_command(),
      huffman_decode_command(),
      generate_command(),
  };
  return commands;
}

std::string_view group_of(const Command& command) {
  const size_t space = command.name.find(' ');
  return command.name.substr(0, space == std::string_view::npos ? 0 : space);
}

std::vector<std::string_view> next_words(std::string_view group) {
  std::vector<std::string_view> words;
  for (const Command& command : all_commands()) {
    if (!group.empty() && group_of(command) != group) continue;
    const std::string_view word = split(command.name, ' ')[group.empty() ? 0 : 1];
    if (words.empty() || words.back() != word) words.push_back(word);
  }
  return words;
}

std::vector<OptionGroup> option_groups_of(const Command& command) {
  std::vector<OptionGroup> groups = command.groups;
  if (!command.options.empty())
    groups.insert(groups.begin(), OptionGroup{"Options", command.options});
  return groups;
}

std::vector<Option> options_of(const Command& command) {
  std::vector<Option> options = command.options;
  const auto add = [&](const OptionGroup& group) {
    options.insert(options.end(), group.options.begin(), group.options.end());
  };
  for (const OptionGroup& group : command.groups) add(group);
  add(common_group());
  return options;
}

}  // namespace harc::cli
