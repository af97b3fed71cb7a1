#include "archiver/cli/parse/swap_hint.h"

#include <fmt/format.h>

#include <algorithm>

#include "archiver/fs/io.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

bool is_named_like_archive(const std::string& word) {
  return word.ends_with(".harc");
}

}  // namespace

std::string swap_hint(const Command& command, const Arguments& arguments) {
  if (!arguments.declares("ARCHIVE") || arguments.declares("NEW_ARCHIVE")) return {};
  if (command.operands.size() < 2 || is_named_like_archive(arguments.value("ARCHIVE"))) return {};
  std::vector<std::string> words;
  for (const Operand& operand : command.operands) {
    for (const std::string& word : arguments.values(operand.name)) words.push_back(word);
  }
  const auto found = std::ranges::find_if(words, is_named_like_archive);
  if (found == words.end()) return {};
  const std::string archive = *found;
  words.erase(found);
  const bool comes_first = command.operands.front().name == "ARCHIVE";
  words.insert(comes_first ? words.begin() : words.end(), archive);
  // In the right order the first word is an input, so it has to exist.
  if (!io::try_open(AT_FDCWD, words.front().c_str(), O_PATH)) return {};

  std::string line = fmt::format("The archive comes {}. Did you mean: harc {}",
                                 comes_first ? "first" : "last", command.name);
  for (const std::string& word : words) {
    line += ' ' + (word.find(' ') == std::string::npos ? escape(word) : quote(word));
  }
  return line;
}

}  // namespace harc::cli
