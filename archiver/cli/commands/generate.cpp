// harc generate: prints the man page or a completion script. The build installs what it prints.
#include "archiver/cli/commands.h"
#include "archiver/cli/manual/completions.h"
#include "archiver/cli/manual/man_page.h"
#include "archiver/cli/parse/arguments.h"
#include "archiver/cli/terminal/console.h"

namespace harc::cli {
namespace {

Status run_generate(const Arguments& arguments) {
  const std::string what = arguments.value("WHAT");
  if (what == "man") print(man_page());
  if (what == "bash") print(bash_completion());
  if (what == "zsh") print(zsh_completion());
  if (what == "fish") print(fish_completion());
  return Status::done;
}

}  // namespace

Command generate_command() {
  return {
      .name = "generate",
      .summary = "Print the man page or a shell's completion script",
      .description =
          "Prints the man page, or the completion script for a shell. An installed harc has "
          "them in place already.",
      .operands = {{.name = "WHAT",
                    .help = "What to print",
                    .path = PathKind::none,
                    .choices = {"man", "bash", "zsh", "fish"}}},
      .examples = {{"Read the manual without installing it", "harc generate man | man -l -"},
                   {"Turn on completion in this bash", "source <(harc generate bash)"}},
      .run = run_generate,
  };
}

}  // namespace harc::cli
