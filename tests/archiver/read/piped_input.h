// Makes standard input a pipe that delivers these bytes, for the length of a scope.
#pragma once

#include <fcntl.h>

#include <array>
#include <string_view>

#include "tests/support/descriptor.h"

namespace harc::test {

class PipedInput {
 public:
  // Up to 1 MiB, which is all that a pipe can hold at once.
  explicit PipedInput(std::string_view bytes) : saved_(::dup(STDIN_FILENO), "dup") {
    std::array<int, 2> ends{};
    succeed(::pipe(ends.data()), "pipe");
    const Descriptor reading(ends[0], "pipe");
    const Descriptor writing(ends[1], "pipe");
    succeed(::fcntl(writing.get(), F_SETPIPE_SZ, static_cast<int>(bytes.size())), "widen a pipe");
    succeed(::write(writing.get(), bytes.data(), bytes.size()), "fill a pipe");
    succeed(::dup2(reading.get(), STDIN_FILENO), "dup2");
  }
  ~PipedInput() { ::dup2(saved_.get(), STDIN_FILENO); }

 private:
  Descriptor saved_;
};

}  // namespace harc::test
