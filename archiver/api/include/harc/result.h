// How harc's calls end: with a Result if all was done, and with a Failure otherwise.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#define HARC_PUBLIC __attribute__((visibility("default")))

namespace harc {
inline namespace v1 {

struct Trouble {
  std::string path;     // Raw bytes; empty if no one entry is concerned.
  std::string message;  // A whole sentence, safe to print.
};

struct Result {
  std::uint64_t entries = 0;
  std::uint64_t bytes = 0;        // The size of the files, not of the archive.
  std::vector<Trouble> warnings;  // Such as files that changed while they were packed.
};

class HARC_PUBLIC Failure : public std::runtime_error {
 public:
  // The values are the exit statuses of the program.
  enum class Kind {
    failed = 1,      // Failed or refused. pack published nothing.
    usage = 2,       // The request itself is wrong.
    incomplete = 3,  // The call ran to its end, but some entries could not be read or restored.
    damaged = 4,     // The input is damaged, truncated, unsafe or not an archive.
  };

  Failure(Kind kind, const std::string& message, std::vector<Trouble> troubles = {})
      : std::runtime_error(message), kind_(kind), troubles_(std::move(troubles)) {}

  Kind kind() const { return kind_; }
  // All that the call met on its way.
  const std::vector<Trouble>& troubles() const { return troubles_; }

 private:
  Kind kind_;
  std::vector<Trouble> troubles_;
};

}  // namespace v1
}  // namespace harc
