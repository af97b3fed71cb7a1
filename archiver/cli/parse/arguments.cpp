#include "archiver/cli/parse/arguments.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>

#include "archiver/cli/commands.h"
#include "archiver/cli/manual/help.h"
#include "archiver/cli/parse/split_words.h"
#include "archiver/cli/terminal/units.h"
#include "archiver/cli/terminal/wording.h"
#include "core/base/error.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

void check_choice(const std::string& what, const std::string& value,
                  const std::vector<std::string_view>& choices) {
  if (choices.empty() || std::ranges::count(choices, value) != 0) return;
  throw_usage(fmt::format("{} cannot be {}; choose {}", what, quote(value), either(choices)));
}

bool is_required(const Operand& operand) {
  return operand.count == Operand::Count::one || operand.count == Operand::Count::one_or_more;
}

// How many words the operand takes beyond its required one, given how many are to spare.
size_t extra_words(const Operand& operand, size_t spare) {
  if (operand.count == Operand::Count::one) return 0;
  return operand.count == Operand::Count::optional ? std::min<size_t>(spare, 1) : spare;
}

}  // namespace

void throw_usage(const std::string& message) {
  throw Error(Error::Kind::usage, message);
}

Arguments::Arguments(const Command& command, const std::vector<std::string>& words)
    : command_(command), options_(options_of(command)) {
  SplitWords split = split_words(options_, words);
  given_ = std::move(split.options);
  if (has("help")) return;
  check_options();
  assign_operands(split.operands);
}

void Arguments::check_options() const {
  for (const Option& option : options_) {
    const std::string flag = fmt::format("--{}", option.name);
    const std::vector<std::string> given = values(option.name);
    for (const std::string& text : given) {
      check_choice(flag, text, option.choices);
      // An unset shell variable must not pass for "no such option".
      if (text.empty() && option.path != PathKind::none) throw_usage(flag + " has an empty name");
    }
    if (given.size() > 1 && !option.repeatable && option.path != PathKind::none) {
      throw_usage(flag + " can be given only once");
    }
  }
}

void Arguments::assign_operands(const std::vector<std::string>& words) {
  std::vector<std::string_view> required;
  for (const Operand& operand : command_.operands) {
    if (is_required(operand)) required.push_back(operand.name);
  }
  if (words.size() < required.size()) {
    throw_usage(fmt::format("{} is missing\nUsage: {}", required[words.size()], usage(command_)));
  }
  size_t spare = words.size() - required.size();
  auto word = words.begin();
  for (const Operand& operand : command_.operands) {
    const size_t extra = extra_words(operand, spare);
    spare -= extra;
    for (size_t left = extra + (is_required(operand) ? 1 : 0); left > 0; --left, ++word) {
      if (word->empty()) throw_usage(fmt::format("{} is an empty name", operand.name));
      check_choice(std::string(operand.name), *word, operand.choices);
      given_.push_back({operand.name, *word});
    }
  }
  if (word != words.end()) {
    throw_usage(fmt::format("unexpected argument {}\nUsage: {}", quote(*word), usage(command_)));
  }
}

bool Arguments::declares(std::string_view name) const {
  return std::ranges::count(options_, name, &Option::name) != 0 ||
         std::ranges::count(command_.operands, name, &Operand::name) != 0;
}

std::vector<std::string> Arguments::values(std::string_view name) const {
  if (!declares(name)) {
    throw std::logic_error(fmt::format("{} declares no '{}'", command_.name, name));
  }
  std::vector<std::string> found;
  for (const Given& given : given_) {
    if (given.name == name) found.push_back(given.value);
  }
  return found;
}

std::string Arguments::value(std::string_view name, std::string_view fallback) const {
  const std::vector<std::string> found = values(name);
  return found.empty() ? std::string(fallback) : found.back();
}

std::optional<uint64_t> Arguments::number(std::string_view name, uint64_t least,
                                          uint64_t most) const {
  if (!has(name)) return std::nullopt;
  const std::optional<uint64_t> parsed = parse_number(value(name));
  if (parsed && *parsed >= least && *parsed <= most) return parsed;
  const std::string range = most == std::numeric_limits<int64_t>::max()
                                ? fmt::format("of at least {}", least)
                                : fmt::format("from {} to {}", least, most);
  throw_usage(fmt::format("--{} takes a whole number {}, not {}", name, range, quote(value(name))));
}

std::optional<uint64_t> Arguments::byte_count(std::string_view name) const {
  if (!has(name)) return std::nullopt;
  const std::optional<uint64_t> parsed = parse_byte_count(value(name));
  if (parsed) return parsed;
  throw_usage(fmt::format("--{} takes a number of bytes such as 4096 or 4K, not {}", name,
                          quote(value(name))));
}

std::optional<double> Arguments::percent(std::string_view name) const {
  if (!has(name)) return std::nullopt;
  const std::string text = value(name);
  const char* end = text.data() + text.size() - (text.ends_with('%') ? 1 : 0);
  double parsed = 0;
  const auto [stop, error] = std::from_chars(text.data(), end, parsed);
  if (error == std::errc() && stop == end && parsed >= 0 && parsed <= 100) return parsed;
  throw_usage(fmt::format("--{} takes a percentage from 0 to 100, not {}", name, quote(text)));
}

void Arguments::forbid_together(std::string_view one, std::string_view other) const {
  if (has(one) && has(other)) {
    throw_usage(fmt::format("--{} and --{} cannot be used together", one, other));
  }
}

}  // namespace harc::cli
