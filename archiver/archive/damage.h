// Catching damage, which costs a file or a copy and does not end the run.
#pragma once

#include <optional>

#include "archiver/run/report.h"
#include "core/base/error.h"

namespace harc {

// Thrown for a piece whose base is nowhere to be found.
class MissingBase : public Error {
 public:
  explicit MissingBase(const std::string& message) : Error(Kind::damaged, message) {}
};

// What reading ran into, kept until its turn to be reported.
struct Damage {
  ProblemKind kind = ProblemKind::damaged;
  std::string detail;
};

// Runs `work`, and returns the damage that it meets. Other errors pass.
template <typename Work>
std::optional<Damage> damage_in(Work work) {
  try {
    work();
    return std::nullopt;
  } catch (const MissingBase& error) {
    return Damage{ProblemKind::missing_base, error.what()};
  } catch (const Error& error) {
    if (error.kind() != Error::Kind::damaged) throw;
    return Damage{ProblemKind::damaged, error.what()};
  }
}

}  // namespace harc
