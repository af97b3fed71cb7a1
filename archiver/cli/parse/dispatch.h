// Finds the command that the first words name, and says what was probably meant if they name none.
#pragma once

#include <string>
#include <vector>

#include "archiver/cli/parse/command.h"

namespace harc::cli {

struct Invocation {
  enum class Action { run, help, version };

  Action action = Action::run;
  const Command* command = nullptr;  // Null only for the version, or help on no single command.
  std::string group;                 // The group that was named, if any.
  std::vector<std::string> words;    // Everything but the command's name.
};

// Throws a usage error if no command is named.
Invocation find_command(std::vector<std::string> words);

}  // namespace harc::cli
