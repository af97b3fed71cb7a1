#include "archiver/pack/disk/stream_file.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "archiver/fs/changes.h"
#include "core/base/escape.h"

namespace harc {
namespace {

long wait_for(pid_t child, int& status) {
  long result = 0;
  do {
    result = ::waitpid(child, &status, 0);
  } while (result < 0 && errno == EINTR);
  return result;
}

}  // namespace

StreamFile::StreamFile(const SourceRoot& start, bool waits)
    : name_(start.command                ? "the command for " + quote(start.path)
            : start.special_file.empty() ? "standard input"
                                         : quote(start.special_file)) {
  io::or_fail((start.command ? "cannot start " : "cannot open ") + name_, [&] {
    if (start.command) {
      spawn(*start.command, waits);
    } else if (!start.special_file.empty()) {
      input_ = io::open(AT_FDCWD, start.special_file.c_str(), O_RDONLY);
    } else {
      input_ = io::duplicate(STDIN_FILENO);
    }
  });
}

StreamFile::~StreamFile() {
  if (child_ == 0) return;
  input_ = io::File();
  ::kill(child_, SIGKILL);
  int status = 0;
  wait_for(child_, status);
}

void StreamFile::spawn(const std::string& command, bool waits) {
  std::array<int, 2> ends{};
  io::must(::pipe2(ends.data(), O_CLOEXEC), "make a pipe");
  input_ = io::File(ends[0]);
  const io::File output(ends[1]);
  io::widen_pipe(input_.get(), kMaxBlockBytes);

  io::File other_end;
  if (waits) {
    io::must(::pipe2(ends.data(), O_CLOEXEC), "make a pipe");
    other_end = io::File(ends[0]);
    gate_ = io::File(ends[1]);
  }
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  ::posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  if (waits) ::posix_spawn_file_actions_adddup2(&actions, other_end.get(), STDIN_FILENO);
  ::posix_spawn_file_actions_adddup2(&actions, output.get(), STDOUT_FILENO);
  using Words = std::array<const char*, 6>;
  const Words arguments =
      waits ? Words{"sh", "-c", R"(read -r go && exec /bin/sh -c -- "$1" sh </dev/null)", "sh",
                    command.c_str()}
            : Words{"sh", "-c", "--", command.c_str()};
  pid_t child = 0;
  const int error = ::posix_spawn(&child, "/bin/sh", &actions, nullptr,
                                  const_cast<char* const*>(arguments.data()), environ);
  ::posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw io::SystemError(error, "run");
  child_ = child;
}

void StreamFile::read(uint64_t /*offset*/, size_t length, Buffer& into) {
  io::or_fail("cannot read from " + name_, [&] {
    if (gate_) io::write(std::exchange(gate_, {}).get(), as_bytes("\n"));
    into.resize(length);
    into.resize(io::read(input_.get(), into.span()));
    if (into.size() < length && child_ != 0) await_command();
  });
}

void StreamFile::await_command() {
  int status = 0;
  io::must(wait_for(std::exchange(child_, 0), status), "wait");
  if (status == 0) return;
  throw Error(
      Error::Kind::failed,
      name_ + (WIFEXITED(status) ? " failed with status " + std::to_string(WEXITSTATUS(status))
                                 : " was killed by signal " + std::to_string(WTERMSIG(status))));
}

}  // namespace harc
