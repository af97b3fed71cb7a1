// The border between the library and its public face: Errors and reported problems go in, and a
// Result or a Failure comes out.
#pragma once

#include <functional>

#include "archiver/run/problem_text.h"
#include "archiver/run/report.h"
#include "harc/result.h"

namespace harc::api {

// Runs `work`, which may fill in the result's figures.
Result call(Role role, const std::function<void(Report&, Result&)>& work);

}  // namespace harc::api
