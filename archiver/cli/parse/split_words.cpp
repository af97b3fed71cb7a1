#include "archiver/cli/parse/split_words.h"

#include <getopt.h>

#include <algorithm>

#include "archiver/cli/terminal/wording.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

// getopt_long would also accept "--forc". A script that relied on that would break as soon as a new
// option began the same way, so we look up what was typed ourselves.
const Option& find_option(const std::vector<Option>& options, const std::string& flag) {
  const bool is_long = flag.starts_with("--");
  std::vector<std::string_view> names;
  for (const Option& option : options) {
    if (is_long ? option.name == flag.substr(2) : option.letter == flag[1]) return option;
    names.push_back(option.name);
  }
  const std::string meant(is_long ? closest(flag.substr(2), names) : "");
  throw_usage("unknown option " + quote(flag) +
              (meant.empty() ? "" : "; did you mean --" + meant + "?"));
}

}  // namespace

SplitWords split_words(const std::vector<Option>& options, std::vector<std::string> words) {
  // "-" returns operands in their place, whatever POSIXLY_CORRECT says; ":" leaves messages to us.
  constexpr int kOperand = 1;
  std::string letters = "-:";
  std::vector<::option> long_options;
  for (const Option& option : options) {
    const bool has_value = !option.value.empty();
    long_options.push_back({option.name.data(), has_value ? required_argument : no_argument});
    if (option.letter != 0) letters += option.letter + std::string(has_value ? ":" : "");
  }
  long_options.emplace_back();
  std::string program = "harc";
  std::vector<char*> argv(words.size() + 2, program.data());
  argv.back() = nullptr;
  std::ranges::transform(words, argv.begin() + 1, [](std::string& word) { return word.data(); });

  SplitWords split;
  optind = 0;  // Starts afresh.
  for (size_t at = 0;; at = optind - 1) {
    const int code = ::getopt_long(static_cast<int>(words.size() + 1), argv.data(), letters.c_str(),
                                   long_options.data(), nullptr);
    if (code == -1) break;
    const std::string& word = words[at];
    if (code == kOperand) {
      split.operands.push_back(word);
      continue;
    }
    const auto letter = static_cast<char>(code == '?' || code == ':' ? optopt : code);
    const std::string flag =
        word.starts_with("--") ? word.substr(0, word.find('=')) : std::string{'-', letter};
    const Option& option = find_option(options, flag);
    if (code == ':') throw_usage(escape(word) + " needs a value");
    if (code == '?') throw_usage(flag + " takes no value");
    split.options.push_back({option.name, option.value.empty() ? "" : optarg});
  }
  // What follows "--".
  split.operands.insert(split.operands.end(), words.begin() + (optind - 1), words.end());
  return split;
}

}  // namespace harc::cli
