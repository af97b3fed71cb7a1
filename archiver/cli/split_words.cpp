#include "archiver/cli/split_words.h"

#include <algorithm>

#include "archiver/cli/wording.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

const Option& known_option(const std::vector<Option>& options, const std::string& flag) {
  if (const Option* option = find_option(options, flag)) return *option;
  std::string message = "unknown option " + quote(flag);
  if (flag.starts_with("--")) {
    std::vector<std::string_view> names(options.size());
    std::ranges::transform(options, names.begin(), &Option::name);
    const std::string_view meant = closest(flag.substr(2), names);
    if (!meant.empty()) message += "; did you mean --" + std::string(meant) + "?";
  }
  throw_usage(message);
}

// Adds the options of one word: "--name", "--name=value", or letters such as "-vj4".
// Returns the last of them if its value is the next word.
const Option* add_options(const std::vector<Option>& options, const std::string& word,
                          std::vector<Arguments::Given>& given) {
  if (word.starts_with("--")) {
    const size_t equals = word.find('=');
    const std::string flag = word.substr(0, equals);
    const Option& option = known_option(options, flag);
    const bool has_value = equals != std::string::npos;
    if (has_value && option.value.empty()) throw_usage(flag + " takes no value");
    given.push_back({option.name, has_value ? word.substr(equals + 1) : ""});
    return has_value || option.value.empty() ? nullptr : &option;
  }
  for (size_t at = 1; at < word.size(); ++at) {
    const Option& option = known_option(options, {'-', word[at]});
    given.push_back({option.name});
    if (option.value.empty()) continue;
    given.back().value = word.substr(at + 1);
    return given.back().value.empty() ? &option : nullptr;
  }
  return nullptr;
}

}  // namespace

const Option* find_option(const std::vector<Option>& options, std::string_view flag) {
  const auto found = std::ranges::find_if(options, [&](const Option& option) {
    if (flag.starts_with("--")) return flag.substr(2) == option.name;
    return flag.size() == 2 && flag[0] == '-' && flag[1] == option.letter;
  });
  return found == options.end() ? nullptr : &*found;
}

SplitWords split_words(const std::vector<Option>& options, const std::vector<std::string>& words) {
  SplitWords split;
  bool options_ended = false;
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (options_ended || word->size() < 2 || word->front() != '-') {
      split.operands.push_back(*word);
    } else if (*word == "--") {
      options_ended = true;
    } else if (const Option* waiting = add_options(options, *word, split.options)) {
      if (++word == words.end()) throw_usage("--" + std::string(waiting->name) + " needs a value");
      split.options.back().value = *word;
    }
  }
  return split;
}

}  // namespace harc::cli
