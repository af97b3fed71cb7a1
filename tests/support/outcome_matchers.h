// What tests most often expect of a program's run.
#pragma once

#include <gmock/gmock.h>

#include <string>

#include "tests/support/process.h"

namespace harc::test {

// Status 0, exactly this on standard output, and nothing on standard error.
inline testing::Matcher<Outcome> prints(const std::string& out) {
  return testing::FieldsAre(0, out, "");
}

// This status, and a message that holds this text.
inline testing::Matcher<Outcome> fails_with(int status, const std::string& complaint) {
  return testing::FieldsAre(status, testing::_, testing::HasSubstr(complaint));
}

}  // namespace harc::test
