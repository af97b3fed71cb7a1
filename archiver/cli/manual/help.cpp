#include "archiver/cli/manual/help.h"

#include <fmt/format.h>

#include <algorithm>

#include "archiver/cli/commands.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/terminal/console.h"
#include "archiver/cli/terminal/wording.h"

namespace harc::cli {
namespace {

constexpr size_t kMostColumns = 100;
constexpr size_t kWidestTerm = 26;    // A longer one gets a line of its own.
constexpr size_t kHangingIndent = 6;  // On a narrow terminal, where nearly every term does.

size_t help_columns() {
  return std::min(columns_of(Stream::output), kMostColumns);
}

std::string help_heading(std::string_view title) {
  return "\n" + styled(Stream::output, Style::bold, title) + "\n";
}

std::string section(std::string_view title, const std::vector<Definition>& definitions) {
  if (definitions.empty()) return {};
  size_t width = 0;
  for (const auto& [term, meaning] : definitions) {
    if (term.size() <= kWidestTerm) width = std::max(width, term.size());
  }
  if (width > help_columns() * 2 / 5) width = kHangingIndent;
  std::string text = help_heading(title);
  for (const auto& [term, meaning] : definitions) {
    const bool fits = term.size() <= width;
    if (!fits) text += fmt::format("  {}\n", term);
    text += fmt::format("  {:{}}  ", fits ? term : "", width);
    text += wrap(meaning, width + 4, help_columns());
  }
  return text;
}

std::string examples_section(const std::vector<Example>& examples) {
  std::string text = help_heading("Examples:");
  for (const auto& [purpose, line] : examples) text += fmt::format("  # {}\n  {}\n", purpose, line);
  return text;
}

std::string commands_section(std::string_view group) {
  std::vector<Definition> definitions;
  for (const Command& command : all_commands()) {
    if (!group.empty() && group_of(command) != group) continue;
    definitions.push_back({std::string(command.name), std::string(command.summary)});
  }
  return section("Commands:", definitions);
}

std::string with_choices(std::string_view help, const std::vector<std::string_view>& choices) {
  return choices.empty() ? std::string(help) : fmt::format("{}: {}", help, either(choices));
}

std::string operand_form(const Operand& operand) {
  switch (operand.count) {
    case Operand::Count::optional:
      return fmt::format("[{}]", operand.name);
    case Operand::Count::one_or_more:
      return fmt::format("{}...", operand.name);
    case Operand::Count::any:
      return fmt::format("[{}...]", operand.name);
    case Operand::Count::one:
      break;
  }
  return std::string(operand.name);
}

}  // namespace

std::vector<Definition> describe_operands(const Command& command) {
  std::vector<Definition> definitions;
  for (const Operand& operand : command.operands) {
    definitions.push_back({std::string(operand.name), with_choices(operand.help, operand.choices)});
  }
  return definitions;
}

std::vector<Definition> describe_options(const std::vector<Option>& options) {
  std::vector<Definition> definitions;
  for (const Option& option : options) {
    std::string term = option.letter != 0 ? fmt::format("-{}, ", option.letter) : "    ";
    term += fmt::format("--{}{}{}", option.name, option.value.empty() ? "" : " ", option.value);
    std::string meaning = with_choices(option.help, option.choices);
    if (option.repeatable) meaning += " (repeatable)";
    definitions.push_back({term, meaning});
  }
  return definitions;
}

std::vector<Definition> describe_statuses() {
  return {
      {"0", "Done"},
      {"1", "Failed or refused; an earlier archive of that name is intact"},
      {"2", "The command line is wrong"},
      {"3", "Finished, but something could not be read, restored or synced"},
      {"4", "The archive is damaged, truncated, unsafe or not an archive"},
      {"5", "diff found differences"},
  };
}

std::vector<Definition> describe_environment() {
  return {
      {"HARC_ERROR_FD", "A descriptor that also gets the message of an error that ends the run"},
      {"HARC_KERNEL", "Force the CPU kernel: portable, avx2, avx512 or neon"},
      {"NO_COLOR", "If set and not empty, print no colours"},
  };
}

std::string usage(const Command& command) {
  std::string line = fmt::format("harc {} [OPTIONS]", command.name);
  for (const Operand& operand : command.operands) line += ' ' + operand_form(operand);
  return line;
}

std::string command_help(const Command& command) {
  std::string text = fmt::format("Usage: {}\n", usage(command));
  for (const std::string_view paragraph : split(command.description, '\n')) {
    text += '\n' + wrap(paragraph, 0, help_columns());
  }
  text += section("Arguments:", describe_operands(command));
  std::vector<OptionGroup> groups = option_groups_of(command);
  groups.push_back(common_group());
  for (const auto& [title, options] : groups) {
    text += section(fmt::format("{}:", title), describe_options(options));
  }
  return text + examples_section(command.examples);
}

std::string group_help(std::string_view group) {
  std::vector<Example> examples;
  for (const Command& command : all_commands()) {
    if (group_of(command) == group) examples.push_back(command.examples.front());
  }
  return fmt::format("Usage: harc {} COMMAND [OPTIONS] ARGUMENTS\n", group) +
         commands_section(group) + examples_section(examples) +
         fmt::format("\n'harc {} COMMAND --help' describes one command.\n", group);
}

std::string program_help() {
  const std::vector<Example> examples{
      {"Save a folder", "harc pack photos/ photos.harc"},
      {"Restore all of it", "harc unpack photos.harc restored/"},
      {"Restore one file", "harc unpack photos.harc restored/ --only photos/cat.jpg"},
  };
  return fmt::format("harc: a {}\n\nUsage: harc COMMAND [OPTIONS] ARGUMENTS\n", kProgramSummary) +
         commands_section("") + examples_section(examples) +
         section("Exit status:", describe_statuses()) +
         section("Environment:", describe_environment()) +
         "\n'harc COMMAND --help' describes one command. 'harc --version' names the kernel.\n";
}

}  // namespace harc::cli
