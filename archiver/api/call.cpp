#include "archiver/api/call.h"

#include <utility>

#include "core/base/error.h"

namespace harc::api {
namespace {

Failure::Kind kind_of(Error::Kind kind) {
  if (kind == Error::Kind::failed) return Failure::Kind::failed;
  return kind == Error::Kind::usage ? Failure::Kind::usage : Failure::Kind::damaged;
}

Failure::Kind kind_of(Outcome outcome) {
  if (outcome == Outcome::failed) return Failure::Kind::failed;
  return outcome == Outcome::damaged ? Failure::Kind::damaged : Failure::Kind::incomplete;
}

}  // namespace

Result call(Role role, const std::function<void(Report&, Result&)>& work) {
  Result result;
  Outcome worst = Outcome::done;
  std::string worst_message;
  Report report;
  report.on_problem = [&](const Problem& problem) {
    result.warnings.push_back({problem.path, describe(problem, role)});
    if (outcome_for(problem.kind, role) <= worst) return;
    worst = outcome_for(problem.kind, role);
    worst_message = result.warnings.back().message;
  };
  try {
    work(report, result);
  } catch (const Error& error) {
    throw Failure(kind_of(error.kind()), error.what(), std::move(result.warnings));
  }
  if (worst == Outcome::done) return result;
  throw Failure(kind_of(worst), worst_message, std::move(result.warnings));
}

}  // namespace harc::api
