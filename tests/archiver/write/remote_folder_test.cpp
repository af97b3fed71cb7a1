// Publishing, sweeping and pruning in a folder that behaves as NFS, SMB or a FUSE mount does. Each
// hook models what the real driver does; scripts/test-file-systems runs the real ones.
#include <fcntl.h>
#include <sys/file.h>

#include <fstream>

#include "archiver/backup/prune.h"
#include "archiver/write/output.h"
#include "tests/archiver/backup/fixture.h"

namespace harc::test {
namespace {

using io::Call;
using testing::HasSubstr;
using testing::MatchesRegex;

// A file system whose kind cannot be found out is treated as a remote one.
io::Hook on_a_share(const io::Hook& more = {}) {
  return [=](Call call, int descriptor, std::string_view name) {
    if (call == Call::identify) return io::Fault{ENOSYS};
    return more ? more(call, descriptor, name) : io::Fault{};
  };
}

int access_mode_of(int descriptor) {
  return ::fcntl(descriptor, F_GETFL) & O_ACCMODE;
}

bool is_open_here(const std::string& path) {
  return std::ranges::any_of(std::filesystem::directory_iterator("/proc/self/fd"),
                             [&](const auto& entry) {
                               std::error_code closed;
                               return std::filesystem::read_symlink(entry, closed) == path;
                             });
}

// Whether another open file description has an exclusive lock on the descriptor's file.
bool is_locked_against(int descriptor) {
  std::ifstream info("/proc/self/fdinfo/" + std::to_string(descriptor));
  if (std::string(std::istreambuf_iterator<char>(info), {}).find("FLOCK") != std::string::npos)
    return false;
  const io::File probe(::open(hooked_path(descriptor).c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  return probe && ::flock(probe.get(), LOCK_SH | LOCK_NB) != 0;
}

io::Fault as_on_smb(Call call, int descriptor, std::string_view name) {
  if (call == Call::read && is_locked_against(descriptor)) return {EACCES};
  if (call == Call::link) return {EACCES};  // As to a name whose deletion is pending.
  if (call != Call::rename || !is_open_here(hooked_path(descriptor, name))) return {};
  std::filesystem::remove(hooked_path(descriptor, name));
  return {EACCES};
}

class RemoteFolder : public BackupTest {
 protected:
  // The message that ends the run, if any.
  std::string pack_under(const io::Hook& hook, PackOptions options) const {
    options.verify = true;
    const ScopedHook scoped(hook);
    try {
      Report report;
      pack(options, report);
      return "";
    } catch (const Error& error) {
      return error.what();
    }
  }

  std::vector<Ruling> prune_under(const io::Hook& hook) const {
    must("for n in 1 2 3; do harc pack --no-sync --time 2020-01-0$n src b/$n; done");
    const ScopedHook scoped(hook);
    return prune({folder / "b", {.keep = {1}}});
  }

  std::string names() const { return must("echo -n $(ls -A b)"); }

  void leave_cut_off(const std::string& name) const {
    must("harc pack src - | head -c -1 >b/" + name + ".partial-0123456789abcdef");
  }
};

TEST_F(RemoteFolder, NothingHoldsTheTargetOpenWhenItIsReplaced) {
  must("harc pack --no-sync src b/a; echo new >src/a");
  PackOptions options = pack_options("b/a");
  for (const std::string& reused : {std::string(), options.archive}) {
    options.reuse = reused;
    EXPECT_EQ(pack_under(on_a_share(as_on_smb), options), "");
    EXPECT_EQ(must("ls -A b; harc cat b/a src/a"), "a\nnew\n");
  }
}

TEST_F(RemoteFolder, CommandsGetTheirProcessesBeforeTheArchiveIsOpenAndStillRunInTurn) {
  PackOptions options = pack_options("b/a");
  const std::string log = folder / "log";
  options.source.streams = {{"1", "sleep 0.1; echo first >>" + log + "; cat; echo one"},
                            {"2", "cat " + log}};
  std::string children;
  const auto watch = [&](io::Call call, int, std::string_view name) {
    if (call == io::Call::open && name.find(".partial-") != std::string::npos && children.empty())
      children = run({"pgrep", "-cP", std::to_string(::getpid()), "^sh$"}).out;
    return io::Fault{};
  };
  EXPECT_EQ(pack_under(on_a_share(watch), options), "");
  EXPECT_EQ(children, "2\n");
  EXPECT_EQ(must("harc cat b/a 1; harc cat b/a 2"), "one\nfirst\n");
}

TEST_F(RemoteFolder, AFinishedArchiveStaysIfTheRenameHasCostTheOldOne) {
  must("harc pack --no-sync src b/a; echo new >src/a");
  const io::File reader = io::open(AT_FDCWD, (folder / "b/a").c_str(), O_RDONLY);
  EXPECT_THAT(pack_under(on_a_share(as_on_smb), pack_options("b/a")), HasSubstr("is kept as"));
  // Neither a run that fails nor one of another name takes it away.
  leave_cut_off("a");
  must("head -c 9999 /dev/zero >>b/a.partial-0123456789abcdef");
  EXPECT_EQ(shell("harc pack src b/a --from-command x=false").status, 1);
  must("harc pack --no-sync src b/other");
  EXPECT_EQ(must("harc cat b/a.partial-* src/a"), "new\n");
  must("harc pack --no-sync src b/a");
  EXPECT_EQ(names(), "a other");
}

TEST_F(RemoteFolder, AFinishedArchiveStaysWhileTheOldOneMayBeAboutToGo) {
  must("harc pack --no-sync src b/a");
  EXPECT_THAT(pack_under(on_a_share(failing(Call::rename, "/a", EACCES)), pack_options("b/a")),
              HasSubstr("is kept as"));
  EXPECT_THAT(names(), MatchesRegex("a a.partial-.*"));
}

TEST_F(RemoteFolder, WhereRenamingIsForbiddenTheArchiveGetsASecondName) {
  EXPECT_EQ(pack_under(on_a_share(failing(Call::rename, "/a", EPERM)), pack_options("b/a")), "");
  EXPECT_EQ(names(), "a");
  EXPECT_EQ(restore_faults("b/a"), "");
}

TEST_F(RemoteFolder, VerifyReadsThroughADescriptorOfItsOwn) {
  const auto as_on_rclone = [](Call call, int descriptor, std::string_view) {
    return io::Fault{call == Call::read && access_mode_of(descriptor) != O_RDONLY ? EPERM : 0};
  };
  EXPECT_EQ(pack_under(on_a_share(as_on_rclone), pack_options("b/a")), "");
}

TEST_F(RemoteFolder, ALockThatAlwaysSeemsHeldEndsTheRun) {
  EXPECT_THAT(pack_under(failing(Call::lock, "", EWOULDBLOCK), pack_options("b/a")),
              HasSubstr("busy"));
  EXPECT_EQ(names(), "");
}

TEST_F(RemoteFolder, ALockErrorPermitsNoDeletion) {
  for (const int error : {ENOLCK, EIO, EBADF, EINVAL}) {
    must("rm -f b/*");
    const io::Hook hook = failing(Call::lock, "", error);
    EXPECT_EQ(prune_under(hook).back().reasons.at(0).why, Why::not_deleted);
    leave_cut_off("4");
    must("touch -d 2020-01-01 b/4*");
    EXPECT_EQ(pack_under(hook, pack_options("b/4")), "");
    EXPECT_THAT(pack_under(hook, pack_options("b/4")), HasSubstr("--force"));
    EXPECT_EQ(names(), "1 2 3 4 4.partial-0123456789abcdef");
  }
}

TEST_F(RemoteFolder, WithoutLocksPruningGoesOn) {
  prune_under(failing(Call::lock, "", ENOSYS));
  EXPECT_EQ(names(), "3");
}

TEST_F(RemoteFolder, NfsLocksOnlyWhatIsOpenForWriting) {
  prune_under(on_a_share([](Call call, int descriptor, std::string_view) {
    return io::Fault{call == Call::lock && access_mode_of(descriptor) == O_RDONLY ? EBADF : 0};
  }));
  EXPECT_EQ(names(), "3");
}

TEST_F(RemoteFolder, AnotherMachinesPartialFileGoesOnlyWhenItIsOld) {
  leave_cut_off("a");
  EXPECT_EQ(pack_under(on_a_share(), pack_options("b/a")), "");
  EXPECT_EQ(names(), "a a.partial-0123456789abcdef");
  must("touch -d yesterday b/a.*");
  shell("harc pack src b/a --from-command 'z=kill -KILL $PPID'");
  EXPECT_EQ(pack_under(on_a_share(), pack_options("b/a")), "");
  EXPECT_EQ(names(), "a");
}

TEST_F(RemoteFolder, PruneReadsWhatItHasLockedThroughTheLock) {
  prune_under(on_a_share(as_on_smb));
  EXPECT_EQ(names(), "3");
}

TEST_F(RemoteFolder, PruneDoesNotGoByInodeNumbers) {
  const std::function<void(io::Stat&)> repeat = [](io::Stat& status) { status.st_ino = 256; };
  prune_under(
      on_a_share([&](Call, int, std::string_view) { return io::Fault{.rewrite = &repeat}; }));
  EXPECT_EQ(names(), "3");
}

TEST_F(RemoteFolder, PruneEndsIfNoFileEverLooksTheSameTwice) {
  const std::function<void(io::Stat&)> drift = [number = ino_t{1}](io::Stat& status) mutable {
    status.st_ino = ++number;
  };
  const std::vector<Ruling> rulings =
      prune_under([&](Call, int, std::string_view) { return io::Fault{.rewrite = &drift}; });
  EXPECT_EQ(rulings.back().reasons.at(0).why, Why::not_deleted);
  EXPECT_EQ(names(), "1 2 3");
}

TEST_F(RemoteFolder, ADeletedFileThatIsStillOpenFillsNoSlot) {
  must(
      "harc pack --no-sync src b/.nfs000000000123abcd00000001; cp b/.nfs* "
      "b/.fuse_hidden0000000200000001");
  EXPECT_EQ(prune_under(on_a_share()).size(), 3U);
  EXPECT_THAT(names(), MatchesRegex(".fuse.* .nfs.* 3"));
}

TEST_F(RemoteFolder, AnIncrementIsNotPublishedOnceItsBaseHasGone) {
  must("harc pack --no-sync src b/base");
  must("harc pack --since b/base src b/kept --from-command 'x=mv b/base b/moved'");
  EXPECT_THAT(shell("harc pack --since b/moved src b/next --from-command 'x=rm b/moved'"),
              fails_with(4, "during the run"));
  EXPECT_EQ(names(), "kept");
}

TEST_F(RemoteFolder, AnOutputThatMayReplaceNothingSparesAFileThatAppearsMeanwhile) {
  Output output(examine_new_target(folder / "b/key", false), 0600, false);
  output.write(as_bytes("ours"));
  output.flush();
  folder.write("b/key", "theirs");
  Report report;
  EXPECT_THROW(output.publish(report), Error);
  EXPECT_EQ(folder.read("b/key"), "theirs");
}

TEST_F(RemoteFolder, AnAppendOnlyFolderTakesNewArchivesAndKeepsNoPartialFile) {
  if (shell("chattr +a b").status != 0) GTEST_SKIP() << "cannot make a folder append-only";
  EXPECT_THAT(shell("harc pack --verify src b/a"), prints(""));
  EXPECT_THAT(shell("harc pack src b/a"), fails_with(1, "not permitted"));
  EXPECT_EQ(shell("harc pack src b/c --from-command x=false").status, 1);
  must("chattr -a b");
  EXPECT_EQ(names(), "a");
  EXPECT_EQ(restore_faults("b/a"), "");
}

}  // namespace
}  // namespace harc::test
