#include "archiver/cli/parse/dispatch.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "archiver/cli/commands.h"
#include "archiver/cli/parse/arguments.h"
#include "archiver/cli/terminal/wording.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

// What other archivers call our commands.
constexpr std::array<std::pair<std::string_view, std::string_view>, 10> kSynonyms{{
    {"pack", "create backup compress archive add a c cf cvf czf czvf"},
    {"unpack", "extract restore decompress unzip e x xf xvf xzf xzvf"},
    {"list", "ls contents l t tf tvf tzf"},
    {"cat", "dump get"},
    {"info", "stat stats show"},
    {"verify", "check test"},
    {"salvage", "repair recover fix"},
    {"diff", "compare d"},
    {"prune", "forget clean expire"},
    {"generate", "completion completions man"},
}};

std::string_view likely_command(std::string_view word) {
  word.remove_prefix(std::min(word.size(), word.find_first_not_of('-')));
  for (const auto& [name, synonyms] : kSynonyms) {
    if (std::ranges::count(split(synonyms, ' '), word) != 0) return name;
  }
  for (const Command& command : all_commands()) {
    if (split(command.name, ' ').back() == word) return command.name;
  }
  return closest(word, next_words(""));
}

[[noreturn]] void reject_command(const std::string& group, const std::string& word) {
  const std::string prefix = group.empty() ? "" : group + " ";
  const std::string_view meant =
      group.empty() ? likely_command(word) : closest(word, next_words(group));
  const std::string unknown = "unknown command " + quote(prefix + word);
  if (meant.empty()) throw_usage(fmt::format("{}; choose {}", unknown, either(next_words(group))));
  throw_usage(fmt::format("{}; did you mean 'harc {}{}'?", unknown, prefix, meant));
}

// Whether the word, such as "--label" or "-vC", ends in an option whose value is the next word.
bool takes_next_word(const std::vector<Option>& options, std::string_view word) {
  const auto has_value = [&](auto option) {
    return option != options.end() && !option->value.empty();
  };
  if (word.starts_with("--")) {
    return has_value(std::ranges::find(options, word.substr(2), &Option::name));
  }
  // The first letter that has a value takes the rest of the word, if there is any.
  const auto* letter = std::find_if(word.begin() + 1, word.end(), [&](char candidate) {
    return has_value(std::ranges::find(options, candidate, &Option::letter));
  });
  return word.end() - letter == 1;
}

bool has_value_in_some_command(const std::string& word) {
  return std::ranges::any_of(all_commands(), [&](const Command& command) {
    return takes_next_word(options_of(command), word);
  });
}

// Takes out the next word of the command's name. Options may stand before it, and their values
// must not pass for it.
std::string take_name(std::vector<std::string>& words, const std::string& group) {
  auto found = words.begin();
  while (found + 1 != words.end() && found->starts_with('-')) {
    found += has_value_in_some_command(*found) && found + 2 != words.end() ? 2 : 1;
  }
  if (std::ranges::count(next_words(group), *found) == 0) {
    // "harc -xzf FILE" is better explained by its first word.
    const bool first_is_clearer = group.empty() && !likely_command(words.front()).empty();
    reject_command(group, first_is_clearer ? words.front() : *found);
  }
  std::string name = std::move(*found);
  words.erase(found);
  return name;
}

bool take_first(std::vector<std::string>& words, const std::vector<std::string_view>& any_of) {
  if (words.empty() || std::ranges::count(any_of, words.front()) == 0) return false;
  words.erase(words.begin());
  return true;
}

}  // namespace

Invocation find_command(std::vector<std::string> words) {
  if (take_first(words, {"--version", "-V", "version"})) return {Invocation::Action::version};
  Invocation invocation;
  while (invocation.command == nullptr) {
    if (take_first(words, {"--help", "-h", "help"})) invocation.action = Invocation::Action::help;
    if (words.empty() && invocation.action == Invocation::Action::help) break;
    if (words.empty()) {
      throw_usage("a command is missing; choose " + either(next_words(invocation.group)));
    }
    std::string name = take_name(words, invocation.group);
    if (!invocation.group.empty()) name.insert(0, invocation.group + " ");
    const auto found = std::ranges::find(all_commands(), name, &Command::name);
    if (found == all_commands().end()) {
      invocation.group = name;
    } else {
      invocation.command = &*found;
    }
  }
  invocation.words = std::move(words);
  return invocation;
}

}  // namespace harc::cli
