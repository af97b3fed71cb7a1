// What the tests of backups share: a folder with a tree in "src" and room for archives in "b".
#pragma once

#include <gtest/gtest.h>

#include "archiver/pack/pack.h"
#include "tests/support/outcome_matchers.h"
#include "tests/support/scoped_hook.h"
#include "tests/support/snapshot.h"
#include "tests/support/temp_folder.h"
#include "tests/support/tree.h"

namespace harc::test {

inline constexpr size_t kMebibyte = size_t{1} << 20;

class BackupTest : public testing::Test {
 protected:
  BackupTest() {
    folder.write("src/a", "alpha\n");
    folder.write("src/dir/b", "beta\n");
    folder.make_directory("b");
  }

  Outcome shell(const std::string& script) const {
    return run_shell(folder, "export TZ=UTC LC_ALL=C\n" + script);
  }

  // The output of a script in which every command must succeed.
  std::string must(const std::string& script) const {
    const Outcome outcome = shell("set -e\n" + script);
    EXPECT_EQ(outcome.status, 0) << script << '\n' << outcome;
    return outcome.out;
  }

  // A script that may mount things, which are gone when it ends.
  Outcome with_mounts(const std::string& script) const {
    return run({"unshare", "--map-root-user", "--mount", "--pid", "--net", "--ipc", "--fork",
                "--mount-proc", "bash", "-ec", script},
               folder.path());
  }

  bool can_mount() const { return with_mounts("mount -t tmpfs none b").status == 0; }

  // A number from the JSON result of a pack with these arguments.
  uint64_t packed(const std::string& field, const std::string& arguments) const {
    const std::string json = must("harc pack --json --no-sync " + arguments);
    const std::string key = '"' + field + "\":";
    return std::stoull(json.substr(json.find(key) + key.size()));
  }

  // For a pack in this process, where hooks apply.
  PackOptions pack_options(const std::string& archive) const {
    return {.source = {.sources = {folder / "src"}},
            .archive = folder / archive,
            .threads = 1,
            .sync = false};
  }

  // What differs between a restore of the archive's "src" and the tree that is expected.
  std::string restore_faults(const std::string& archive, const Snapshot& expected) const {
    const TempFolder out;
    const Outcome outcome = shell("harc unpack --no-sync " + archive + " " + out.path());
    return outcome.status != 0 ? outcome.err : differences(expected, snapshot(out / "src"));
  }

  std::string restore_faults(const std::string& archive) const {
    return restore_faults(archive, snapshot(folder / "src"));
  }

  // Changes one byte of a file in place.
  void rot(const std::string& name, size_t offset) const {
    std::string bytes = folder.read(name);
    bytes.at(offset) ^= 1;
    folder.write(name, bytes);
  }

  void rot_middle(const std::string& name) const { rot(name, folder.read(name).size() / 2); }

  TempFolder folder;
};

// Makes one kind of call fail for every path that ends in `ending`.
inline io::Hook failing(io::Call failed, const std::string& ending, int error) {
  return [=](io::Call call, int descriptor, std::string_view name) {
    return io::Fault{call == failed && hooked_path(descriptor, name).ends_with(ending) ? error : 0};
  };
}

}  // namespace harc::test
