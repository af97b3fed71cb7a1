#include "archiver/cli/status.h"

#include <fmt/format.h>

#include "archiver/cli/terminal/console.h"
#include "core/age/keys.h"

namespace harc::cli {

Status worse(Status one, Status other) {
  for (const Status status :
       {Status::usage, Status::failed, Status::damaged, Status::incomplete, Status::different}) {
    if (one == status || other == status) return status;
  }
  return Status::done;
}

Status explain_error(const Error& error, std::string_view command) {
  // A secret key that was typed where a path belongs must not get into a log.
  complain(age::without_secret_keys(error.what()));
  switch (error.kind()) {
    case Error::Kind::usage:
      tell(fmt::format("Try 'harc {}{}--help'.", command, command.empty() ? "" : " "));
      return Status::usage;
    case Error::Kind::damaged:
      if (command != "salvage") suggest_salvage();
      return Status::damaged;
    case Error::Kind::invalid:
      return Status::damaged;
    case Error::Kind::failed:
      break;
  }
  return Status::failed;
}

void suggest_salvage() {
  tell("'harc salvage ARCHIVE NEW_ARCHIVE' saves what is still sound.");
}

}  // namespace harc::cli
