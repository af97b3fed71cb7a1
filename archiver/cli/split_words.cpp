#include "archiver/cli/split_words.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <map>
#include <utility>

#include "archiver/cli/wording.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

CLI::Option* declare(CLI::App& parser, const Option& option) {
  std::string spellings = "--" + std::string(option.name);
  if (option.letter != 0) spellings += {',', '-', option.letter};
  if (option.value.empty()) return parser.add_flag(spellings);
  return parser.add_option(spellings)->take_all();
}

// CLI11 wants the words backwards. It would also take the word after `--label=` for that option's
// value, so an empty value is made a word of its own.
std::vector<std::string> prepare(const std::vector<Option>& options,
                                 const std::vector<std::string>& words) {
  std::vector<std::string> prepared;
  bool options_ended = false;
  bool next_is_value = false;
  for (const std::string& word : words) {
    prepared.push_back(word);
    if (std::exchange(next_is_value, false) || options_ended) continue;
    options_ended = word == "--";
    next_is_value = takes_next_word(options, word);
    for (const Option& option : options) {
      const std::string flag = "--" + std::string(option.name);
      if (!word.starts_with(flag + "=")) continue;
      if (option.value.empty()) throw_usage(flag + " takes no value");
      if (word.size() > flag.size() + 1) continue;
      prepared.back() = flag;
      prepared.emplace_back();
    }
  }
  return {prepared.rbegin(), prepared.rend()};
}

[[noreturn]] void reject_option(const std::vector<Option>& options, const std::string& word) {
  const std::string flag = word.substr(0, word.find('='));
  std::string message = "unknown option " + quote(flag);
  if (flag.starts_with("--")) {
    std::vector<std::string_view> names;
    names.reserve(options.size());
    for (const Option& option : options) names.push_back(option.name);
    const std::string_view meant = closest(flag.substr(2), names);
    if (!meant.empty()) message += "; did you mean --" + std::string(meant) + "?";
  }
  throw_usage(message);
}

// Operands are taken from what CLI11 leaves over. Declared to it, a name in square brackets would
// be read as a list and split at its commas.
std::vector<std::string> operands_among(const std::vector<std::string>& left_over,
                                        const std::vector<Option>& options) {
  std::vector<std::string> operands;
  bool options_ended = false;
  for (const std::string& word : left_over) {
    if (options_ended || word.size() < 2 || word[0] != '-') {
      operands.push_back(word);
    } else if (word == "--") {
      options_ended = true;
    } else {
      reject_option(options, word);
    }
  }
  return operands;
}

}  // namespace

bool takes_next_word(const std::vector<Option>& options, std::string_view word) {
  const auto has_value = [&](auto option) {
    return option != options.end() && !option->value.empty();
  };
  if (word.starts_with("--"))
    return has_value(std::ranges::find(options, word.substr(2), &Option::name));
  if (!word.starts_with('-')) return false;
  // The first letter that has a value takes the rest of the word, if there is any.
  for (size_t at = 1; at < word.size(); ++at) {
    if (has_value(std::ranges::find(options, word[at], &Option::letter)))
      return at + 1 == word.size();
  }
  return false;
}

SplitWords split_words(const std::vector<Option>& options, const std::vector<std::string>& words) {
  CLI::App parser;
  parser.set_help_flag();
  parser.allow_extras();
  std::map<const CLI::Option*, std::string_view> names;
  for (const Option& option : options) names[declare(parser, option)] = option.name;
  try {
    std::vector<std::string> prepared = prepare(options, words);
    parser.parse(prepared);
  } catch (const CLI::ArgumentMismatch&) {
    throw_usage(escape(words.back()) + " needs a value");
  } catch (const CLI::ParseError& error) {
    throw_usage(escape(error.what()));
  }

  SplitWords split{.operands = operands_among(parser.remaining(), options)};
  std::map<const CLI::Option*, size_t> taken;
  for (const CLI::Option* option : parser.parse_order()) {
    split.options.push_back({names[option], option->results().at(taken[option]++)});
  }
  return split;
}

}  // namespace harc::cli
