// What the user typed after a command's name, checked against that command's description.
// Options ("force") and operands ("ARCHIVE") are both looked up by name.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "archiver/cli/parse/command.h"

namespace harc::cli {

[[noreturn]] void throw_usage(const std::string& message);

class Arguments {
 public:
  // One option or operand, with its value as typed. A flag's is empty.
  struct Given {
    std::string_view name;
    std::string value;
  };

  // Throws a usage error if the words do not fit the command, which must outlive this object.
  Arguments(const Command& command, const std::vector<std::string>& words);

  bool declares(std::string_view name) const;

  // Asking for a name that the command does not declare is a bug, and throws std::logic_error.
  bool has(std::string_view name) const { return !values(name).empty(); }
  std::vector<std::string> values(std::string_view name) const;
  std::string value(std::string_view name, std::string_view fallback = {}) const;

  // These throw a usage error that names the option if its value is of the wrong form.
  std::optional<uint64_t> number(std::string_view name, uint64_t least = 0,
                                 uint64_t most = std::numeric_limits<int64_t>::max()) const;
  std::optional<uint64_t> byte_count(std::string_view name) const;  // Also 4K, 2MiB and the like.
  std::optional<double> percent(std::string_view name) const;       // 0 to 100; a % may follow.

  // Throws a usage error if both options were given.
  void forbid_together(std::string_view one, std::string_view other) const;

  // The options in the order in which they were typed, then the operands.
  const std::vector<Given>& in_order() const { return given_; }

 private:
  void check_options() const;
  void assign_operands(const std::vector<std::string>& words);

  const Command& command_;
  std::vector<Option> options_;
  std::vector<Given> given_;
};

}  // namespace harc::cli
