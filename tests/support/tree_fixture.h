// A source tree, its archive and a restore, with pack and unpack called in this process so that a
// hook can reach them.
#pragma once

#include <gmock/gmock.h>

#include "archiver/pack/pack.h"
#include "archiver/run/problem_text.h"
#include "archiver/unpack/unpack.h"
#include "tests/support/outcome_matchers.h"
#include "tests/support/scoped_hook.h"
#include "tests/support/snapshot.h"
#include "tests/support/temp_folder.h"
#include "tests/support/tree.h"

namespace harc::test {

inline constexpr size_t kMiB = size_t{1} << 20;

class TreeFixture : public testing::Test {
 protected:
  using Type = Node::Type;
  // Each as "kind path".
  using Problems = std::multiset<std::string>;

  Problems pack() const {
    return problems_of([&](Report& report) { harc::pack(packing, report); });
  }
  Problems unpack() const {
    return problems_of([&](Report& report) { harc::unpack(unpacking, report); });
  }
  void build_and_pack(const Tree& tree) const {
    build_tree(src, tree);
    ASSERT_EQ(pack(), Problems{});
  }

  Outcome shell(const std::string& script) const { return run_shell(folder, script); }
  // Runs a script that is expected to succeed in silence.
  void must(const std::string& script) const { ASSERT_THAT(shell(script), prints("")) << script; }

  // As root, hands the folder itself to nobody and runs the script as that user.
  Outcome shell_as_ordinary_user(const std::string& script) const {
    if (!is_root()) return shell(script);
    must("chown 65534:65534 . && install -D \"$(command -v harc)\" bin/harc && chmod 755 bin");
    return run({"setpriv", "--reuid=65534", "--regid=65534", "--groups=7002", "bash", "-o",
                "pipefail", "-c", "PATH=bin:/usr/bin:/bin; " + script},
               folder.path());
  }

  TempFolder folder;
  const std::string src = folder / "src";
  const std::string out = folder / "out";
  PackOptions packing{.source = {.sources = {"."}, .directory = src},
                      .archive = folder / "a.harc",
                      .threads = 3,
                      .sync = false};
  UnpackOptions unpacking{
      .read = {.archive = packing.archive, .threads = 3}, .destination = out, .sync = false};

 private:
  static Problems problems_of(const std::function<void(Report&)>& work) {
    Problems problems;
    Report report;
    report.on_problem = [&](const Problem& problem) {
      problems.insert(std::string(kind_name(problem.kind)) + " " + problem.path);
    };
    work(report);
    return problems;
  }
};

}  // namespace harc::test
