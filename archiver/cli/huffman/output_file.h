// An output of `harc huffman`: standard output for "-", or else a file that appears under its
// name only when it is complete.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "archiver/cli/parse/arguments.h"
#include "archiver/write/output.h"

namespace harc::cli {

class OutputFile {
 public:
  // Throws if the file exists, unless `force`.
  OutputFile(const std::string& path, bool force);

  void write(std::string_view bytes);
  void publish();

 private:
  std::optional<Output> file_;
};

// Throws if the two operands name the same file. Not even --force lets an output replace an input.
void require_distinct(const Arguments& arguments, std::string_view one, std::string_view other);

}  // namespace harc::cli
