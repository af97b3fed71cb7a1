#include "archiver/cli/manual/man_page.h"

#include <fmt/format.h>

#include "archiver/cli/commands.h"
#include "archiver/cli/manual/help.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/terminal/wording.h"

namespace harc::cli {
namespace {

// Protects the characters that roff would obey, or would turn into ones that cannot be pasted.
std::string roff(std::string_view text) {
  std::string out = text.starts_with('.') ? "\\&" : "";
  for (const char character : text) {
    switch (character) {
      case '\\':
        out += "\\e";
        break;
      case '-':
        out += "\\-";
        break;
      case '\'':
        out += "\\(aq";
        break;
      case '"':
        out += "\\(dq";
        break;
      default:
        out += character;
    }
  }
  return out;
}

std::string tagged_list(const std::vector<Definition>& definitions) {
  std::string text;
  for (const auto& [term, meaning] : definitions) {
    const std::string unindented = term.substr(term.find_first_not_of(' '));
    text += fmt::format(".TP\n.B {}\n{}.\n", roff(unindented), roff(meaning));
  }
  return text;
}

std::string command_section(const Command& command) {
  std::string text = fmt::format(".SS {}\n", roff(usage(command)));
  for (const std::string_view paragraph : split(command.description, '\n')) {
    text += fmt::format(".PP\n{}\n", roff(paragraph));
  }
  text += tagged_list(describe_operands(command));
  for (const auto& [title, options] : option_groups_of(command)) {
    text += fmt::format(".PP\n.I {}\n", roff(title)) + tagged_list(describe_options(options));
  }
  for (const auto& [purpose, line] : command.examples) {
    text += fmt::format(".PP\n{}:\n.RS 4\n.EX\n{}\n.EE\n.RE\n", roff(purpose), roff(line));
  }
  return text;
}

}  // namespace

std::string man_page() {
  std::string page = fmt::format(".TH HARC 1 \"\" \"harc {}\" \"User Commands\"\n", HARC_VERSION);
  page += fmt::format(".nh\n.ad l\n.SH NAME\nharc \\- {}\n.SH SYNOPSIS\n.nf\n", kProgramSummary);
  for (const Command& command : all_commands()) page += roff(usage(command)) + '\n';
  page += roff("harc --version") + "\n.fi\n.SH DESCRIPTION\n";
  page += roff(
      "harc saves file trees, with all their metadata, in compressed and checksummed archives, "
      "using every core. Results go to standard output; warnings, errors and progress go to "
      "standard error. Options may stand before or after the other arguments, and -- ends them. "
      "Nothing ever prompts.\n");
  page += ".SH COMMANDS\n";
  for (const Command& command : all_commands()) page += command_section(command);
  page += ".SH COMMON OPTIONS\n" + tagged_list(describe_options(common_group().options));
  page += ".SH EXIT STATUS\n" + tagged_list(describe_statuses());
  page +=
      ".PP\nIf several apply, a wrong command line (2) wins, then failure (1), damage (4), "
      "omissions (3) and differences (5). So a restore that meets damage and also cannot set an "
      "owner gives 4.\n";
  page += ".SH ENVIRONMENT\n" + tagged_list(describe_environment());
  return page + ".SH SEE ALSO\n.BR tar (1),\n.BR zstd (1),\n.BR gitignore (5)\n";
}

}  // namespace harc::cli
