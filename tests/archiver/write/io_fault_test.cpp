// Makes each system call of pack, salvage and unpack fail in turn, or be the process's last.
#include <gmock/gmock.h>
#include <sys/wait.h>

#include <csignal>

#include "archiver/archive/folder.h"
#include "tests/archiver/read/piped_input.h"
#include "tests/archiver/salvage/specimen.h"
#include "tests/support/scoped_hook.h"

namespace harc::test {
namespace {

namespace fs = std::filesystem;
using io::Call;
using testing::AnyOf;

std::set<std::string> names_in(const std::string& folder) {
  std::set<std::string> names;
  for (const auto& entry : fs::directory_iterator(folder)) names.insert(entry.path().filename());
  return names;
}

class IoFault : public Specimen {
 protected:
  using Command = std::function<Result()>;

  void SetUp() override {
    make_source();
    ASSERT_EQ(pack_with(pack_options("a.harc")).status, 0);
    sound_ = folder_.read("a.harc");
  }

  static std::vector<Call> calls_of(const Command& command) {
    std::vector<Call> calls;
    const ScopedHook hook([&](Call call, int, std::string_view) {
      calls.push_back(call);
      return io::Fault{};
    });
    const Result result = command();
    EXPECT_EQ(result.status, 0) << result.messages;
    return calls;
  }

  // For each call: a passing I/O error, a disk that is full from then on, and, with threads, a
  // device that is gone from then on.
  void for_each_fault(const std::function<void()>& prepare, const Command& command,
                      const std::function<void(const Result&, std::optional<Call>)>& judge) {
    prepare();
    for_cases(3 * calls_of(command).size(), 50, [&](size_t number) {
      prepare();
      const size_t kind = number % 3;
      const size_t descriptors = names_in("/proc/self/fd").size();
      std::optional<Call> first_failed;
      size_t seen = 0;
      Result result;
      {
        threads_ = kind == 2 ? 3 : 1;
        const ScopedHook hook([&](Call call, int, std::string_view) {
          const bool needs_room = call == Call::write || call == Call::sync || call == Call::link ||
                                  call == Call::make_directory || call == Call::close;
          const size_t now = seen++;
          const bool fails =
              kind == 0 ? now == number / 3 : now >= number / 3 && (kind == 2 || needs_room);
          if (fails && !first_failed) first_failed = call;
          return io::Fault{.error = !fails ? 0 : kind == 1 ? ENOSPC : EIO};
        });
        result = command();
        threads_ = 1;
      }
      SCOPED_TRACE(result.messages);
      EXPECT_EQ(names_in("/proc/self/fd").size(), descriptors);
      EXPECT_TRUE(result.status == 0 || !result.messages.empty());
      if (first_failed == Call::write || first_failed == Call::sync ||
          first_failed == Call::close) {
        EXPECT_NE(result.status, 0);
      }
      judge(result, first_failed);
    });
  }

  // "new.harc" is either as it was, with status 1 or 4, or as good as the status says.
  void expect_old_or_new(const Result& result) {
    EXPECT_THAT(names_in(folder_.path()), testing::Each(Not(testing::Truly(is_partial_name))));
    if (result.status == 1 || result.status == 4) {
      EXPECT_TRUE(folder_.read("new.harc") == sound_);
      return;
    }
    EXPECT_FALSE(folder_.read("new.harc") == sound_);
    const Result checked = verify_archive("new.harc");
    EXPECT_THAT(checked.status, AnyOf(0, result.status)) << checked.messages;
    EXPECT_EQ(checked.named, result.named);
    // An entry whose attributes could not be read comes back without them.
    if (result.messages.find("attribute") == std::string::npos) restore("new.harc");
  }

  Result pack_anew() const {
    PackOptions options = pack_options("new.harc");
    options.sync = options.verify = true;
    return pack_with(options);
  }

  // Without the flush, which would wait for all else that is written to this file system.
  Result unpack_over(const std::string& archive) const {
    const UnpackOptions options{
        .read = reading(archive), .destination = folder_ / "old", .overwrite = true, .sync = false};
    return result_of([&](Report& report) { unpack(options, report); });
  }

  void make_old_tree() {
    fs::remove_all(folder_ / "old");
    for (const char* name : {"a", "big", "d/link", "d/twin", "unrelated"}) {
      folder_.write("old/t/" + std::string(name), "old");
    }
    old_ = snapshot(folder_ / "old");
  }

  // Each name holds what it held or all that it should, and no other name has appeared.
  void expect_old_or_restored(const Result& result) {
    Snapshot found = snapshot(folder_ / "old");
    for (const auto& entry : old_) EXPECT_TRUE(found.contains(entry.first)) << entry.first;
    for (auto& [path, facts] : found) {
      if (facts["type"] == "d" || (old_.contains(path) && old_[path] == facts)) continue;
      ASSERT_TRUE(source_.contains(path)) << path;
      for (const char* fact : {"type", "size", "content", "target"}) {
        EXPECT_EQ(facts[fact], Facts(source_[path])[fact]) << path;
      }
    }
    if (result.status != 0) return;
    found.erase("");
    found.erase("t/unrelated");
    EXPECT_EQ(differences(source_, found), "");
  }

  std::string sound_;
  Snapshot old_;
};

TEST_P(IoFault, InPackLeavesTheEarlierArchiveOrAnHonestOne) {
  for_each_fault([&] { folder_.write("new.harc", sound_); }, [&] { return pack_anew(); },
                 [&](const Result& result, std::optional<Call> failed) {
                   if (failed == Call::write || failed == Call::close || failed == Call::rename) {
                     EXPECT_EQ(result.status, 1);
                   }
                   EXPECT_TRUE(result.status != 4 || GetParam().increment);
                   expect_old_or_new(result);
                 });
}

TEST_P(IoFault, InSalvageLeavesTheEarlierArchiveOrAnHonestOne) {
  folder_.write("cut.harc", sound_.substr(0, sound_.size() - 1));
  for_each_fault([&] { folder_.write("new.harc", sound_); },
                 [&] { return salvage_archive("cut.harc", true); },
                 [&](const Result& result, std::optional<Call>) { expect_old_or_new(result); });
}

TEST_P(IoFault, InUnpackLeavesEachFileOldOrWhole) {
  for_each_fault(
      [&] { make_old_tree(); }, [&] { return unpack_over("a.harc"); },
      [&](const Result& result, std::optional<Call>) { expect_old_or_restored(result); });
}

TEST_P(IoFault, InUnpackFromAPipeLeavesEachFileOldOrWhole) {
  const auto unpack_piped = [&] {
    const PipedInput input(sound_);
    return unpack_over("-");
  };
  for_each_fault(
      [&] { make_old_tree(); }, unpack_piped,
      [&](const Result& result, std::optional<Call>) { expect_old_or_restored(result); });
}

TEST_P(IoFault, InterruptedAndShortCallsChangeNothing) {
  make_old_tree();
  {
    size_t calls = 0;
    const ScopedHook hook([&](Call, int, std::string_view) {
      return ++calls % 2 == 1 ? io::Fault{.error = EINTR} : io::Fault{.max_bytes = 1 + calls % 999};
    });
    EXPECT_EQ(pack_anew().status, 0);
    EXPECT_EQ(unpack_over("new.harc").status, 0);
    const PipedInput input(sound_);
    EXPECT_EQ(salvage_archive("-").status, 0);
  }
  expect_old_or_restored({});
  EXPECT_EQ(restore("new.harc").status, 0);
}

TEST_P(IoFault, AKillBeforeAnyCallLeavesAWholeArchiveAndFewLeftovers) {
  folder_.write("new.harc", sound_);
  const size_t calls = calls_of([&] { return pack_anew(); }).size();
  for_cases(calls, 15, [&](size_t last) {
    folder_.write("new.harc", sound_);
    const pid_t child = succeed(::fork(), "fork");
    if (child == 0) {
      io::set_hook([&](Call, int, std::string_view) {
        if (last-- == 0) ::raise(SIGKILL);
        return io::Fault{};
      });
      ::_exit(pack_anew().status);
    }
    int status = 0;
    succeed(::waitpid(child, &status, 0), "waitpid");
    EXPECT_THAT(status, AnyOf(SIGKILL, 0));
    EXPECT_EQ(restore("new.harc").status, 0);
    EXPECT_LE(std::ranges::count_if(names_in(folder_.path()), is_partial_name), 2);
  });
  expect_old_or_new(pack_anew());
}

// Which calls are made does not depend on the codec, so the others are tried only on request.
INSTANTIATE_TEST_SUITE_P(Forms, IoFault,
                         testing::ValuesIn(is_exhaustive()
                                               ? std::vector(kForms.begin(), kForms.end())
                                               : std::vector{kForms[0], kForms[6]}),
                         testing::PrintToStringParamName());

using Durability = IoFault;

TEST_P(Durability, PackFlushesTheFileThenRenamesItThenFlushesTheFolder) {
  std::vector<std::string> steps;
  const ScopedHook hook([&](Call call, int descriptor, std::string_view) {
    const std::string place = hooked_path(descriptor) == folder_.path() ? "folder" : "file";
    if (call == Call::write) steps = {"write"};
    if (call == Call::sync) steps.push_back("flush " + place);
    if (call == Call::rename) steps.emplace_back("rename");
    return io::Fault{};
  });
  EXPECT_EQ(pack_anew().status, 0);
  EXPECT_THAT(steps, testing::ElementsAre("write", "flush file", "rename", "flush folder"));
}

TEST_P(Durability, VerifyKeepsBackAnArchiveThatTheDiskSpoiled) {
  folder_.write("new.harc", sound_);
  Result result;
  {
    const ScopedHook hook([&](Call call, int descriptor, std::string_view) {
      if (call == Call::sync) succeed(::pwrite(descriptor, "spoiled", 7, 700), "pwrite");
      return io::Fault{};
    });
    result = pack_anew();
  }
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.messages, testing::HasSubstr("failed its verification"));
  expect_old_or_new(result);
}

TEST_P(Durability, UnpackEndsWithAFlushThatMustSucceed) {
  for (const bool sync : {true, false}) {
    std::vector<Call> calls;
    const ScopedHook hook([&](Call call, int, std::string_view) {
      calls.push_back(call);
      return io::Fault{.error = call == Call::sync ? EIO : 0};
    });
    const UnpackOptions options{
        .read = reading("a.harc"), .destination = folder_ / std::to_string(sync), .sync = sync};
    EXPECT_EQ(result_of([&](Report& report) { unpack(options, report); }).status, sync ? 3 : 0);
    EXPECT_EQ(calls.back() == Call::sync, sync);
  }
}

INSTANTIATE_TEST_SUITE_P(Forms, Durability, testing::Values(kForms[0]),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace harc::test
