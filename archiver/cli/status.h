// The exit statuses, and which one an error earns.
#pragma once

#include <string_view>

#include "core/base/error.h"

namespace harc::cli {

// Scripts depend on these numbers.
enum class Status {
  done = 0,
  failed = 1,
  usage = 2,
  incomplete = 3,
  damaged = 4,
  different = 5,
};

// The one that counts where both apply.
Status worse(Status one, Status other);

// Prints the error, and what to do about it where that is known. `command` may be empty.
Status explain_error(const Error& error, std::string_view command);

void suggest_salvage();

}  // namespace harc::cli
