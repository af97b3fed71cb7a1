// scripts/run, in a copy of the scripts, with stand-ins for the package manager and the build.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/support/outcome_matchers.h"
#include "tests/support/temp_folder.h"

namespace harc::test {
namespace {

using testing::FieldsAre;
using testing::HasSubstr;

class SetUpScript : public testing::Test {
 protected:
  void SetUp() override {
    folder.write("CMakeLists.txt", "");
    ASSERT_THAT(run_shell(folder, "cp -r '" + source_path("scripts") + "' ."), prints(""));
    stand_in("dpkg-query", "shift 3; printf '%s installed\\n' \"$@\" | grep -v ^libtbb");
    stand_in("sudo", "shift; \"$@\"");
    // Both chatter and eat their input, as the real ones can.
    stand_in("apt-get", "cat; echo \"$@\" | tee -a apt.log");
    stand_in("cmake", "cat; echo chatter; mkdir -p build; ln -sf \"$(command -v harc)\" build/");
  }

  void stand_in(const std::string& program, const std::string& script) const {
    folder.write("bin/" + program, "#!/bin/sh\n" + script + "\n");
  }

  Outcome shell(const std::string& script) const {
    return run_shell(folder, "chmod +x bin/*; PATH=$PWD/bin:$PATH; " + script);
  }

  TempFolder folder;
};

TEST_F(SetUpScript, InstallsOnlyWhatIsMissingAndLeavesBothStreamsToHarc) {
  EXPECT_THAT(shell("echo dump | scripts/run pack --stdin-name a - | harc cat - a"),
              FieldsAre(0, "dump\n", HasSubstr("Installing libtbb-dev\n")));
  EXPECT_THAT(folder.read("apt.log"), testing::ContainsRegex("install .*=[0-9]+ libtbb-dev\n$"));
  EXPECT_THAT(shell("scripts/run list absent"), fails_with(1, "'absent'"));
}

TEST_F(SetUpScript, SaysWhatIsNeededWhereItCannotInstall) {
  stand_in("sudo", "exit 1");
  stand_in("apt-get", "exit 100");
  stand_in("cmake", "echo TBB was not found; exit 1");
  const Outcome outcome = shell("scripts/run --version");
  EXPECT_THAT(outcome, FieldsAre(1, "", HasSubstr("As root, run: apt-get install libtbb-dev\n")));
  EXPECT_THAT(outcome.err, HasSubstr("TBB was not found"));
}

}  // namespace
}  // namespace harc::test
