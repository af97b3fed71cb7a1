#include "core/base/escape.h"

#include <gtest/gtest.h>

namespace harc {
namespace {

TEST(Escape, LeavesPrintableTextAlone) {
  EXPECT_EQ(escape("caf\xc3\xa9 [1].txt"), "caf\xc3\xa9 [1].txt");
}

TEST(Escape, KeepsControlsOffTheTerminal) {
  EXPECT_EQ(escape("a\nb\x1b[2J\xc2\x9b"), "a\\nb\\x1b[2J\\xc2\\x9b");
}

TEST(Escape, TellsALiteralBackslashFromAnEscape) {
  EXPECT_EQ(escape("\\xfe"), "\\\\xfe");
  EXPECT_EQ(escape("\xfe"), "\\xfe");
}

TEST(Escape, RejectsOverlongFormsAndSurrogates) {
  EXPECT_TRUE(is_utf8("\xf0\x9f\x98\x80"));
  EXPECT_FALSE(is_utf8("\xe0\x80\xaf"));
  EXPECT_FALSE(is_utf8("\xed\xa0\x80"));
  EXPECT_FALSE(is_utf8("\xc3"));
}

}  // namespace
}  // namespace harc
