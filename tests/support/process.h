// Runs the real program, or any other, and collects what it printed.
#pragma once

#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

namespace harc::test {

class TempFolder;

struct Outcome {
  int status = 0;  // 128 + N for a death by signal N; 127 if the program is not installed.
  std::string out;
  std::string err;
};

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome);

// Looks the program up in PATH, which starts with the folder of the harc that was just built.
Outcome run(const std::vector<std::string>& command, const std::string& directory = ".",
            std::string_view input = {});

// harc with these arguments, inside the folder.
Outcome run_harc(const TempFolder& folder, std::vector<std::string> arguments,
                 std::string_view input = {});

// A bash script with pipefail, inside the folder. It may call `harc`.
Outcome run_shell(const TempFolder& folder, const std::string& script);

std::string program_path();

// A file of the project, such as "scripts/run".
std::string source_path(std::string_view name);

}  // namespace harc::test
