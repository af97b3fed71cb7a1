// Problems in words, for the command line and the public API alike.
#pragma once

#include <string>
#include <string_view>

#include "archiver/run/report.h"

namespace harc {

// How a command came to know that an entry changed, vanished or could not be read.
enum class Role {
  packs,      // It saw that happen.
  reads,      // The archive records it, and the command cannot deliver what is missing.
  verifies,   // As for `reads`, but damage counts even where parity has made it good.
  describes,  // The archive records it, but the command has still done all that was asked.
};

Outcome outcome_for(ProblemKind kind, Role role);

// As the enumerator is spelled.
std::string_view kind_name(ProblemKind kind);

// The stored path as users see it: the top directory's is ".".
std::string_view shown_path(std::string_view path);

// False where the empty path does not mean the top directory, but no entry at all.
bool concerns_entry(const Problem& problem);

// What happened to `subject`, which may be a quoted path or "12 entries".
std::string describe(ProblemKind kind, Role role, const std::string& subject);

// The cause, after the path if there is one.
std::string path_and_detail(const Problem& problem);

// One line with the action, the path and the cause.
std::string describe(const Problem& problem, Role role);

}  // namespace harc
