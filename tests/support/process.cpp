// The child's three streams are files in memory, so no pipe can fill up and block either side.
#include "tests/support/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <ostream>
#include <system_error>

#include "tests/support/temp_folder.h"

namespace harc::test {
namespace {

void check(bool succeeded, const char* what) {
  if (!succeeded) throw std::system_error(errno, std::generic_category(), what);
}

class MemoryFile {
 public:
  explicit MemoryFile(std::string_view content) : descriptor_(::memfd_create("", MFD_CLOEXEC)) {
    check(descriptor_ >= 0, "memfd_create");
    if (content.empty()) return;
    check(::pwrite(descriptor_, content.data(), content.size(), 0) == std::ssize(content),
          "pwrite");
  }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() { ::close(descriptor_); }

  int descriptor() const { return descriptor_; }

  std::string content() const {
    std::string bytes(static_cast<size_t>(::lseek(descriptor_, 0, SEEK_END)), '\0');
    check(::pread(descriptor_, bytes.data(), bytes.size(), 0) == std::ssize(bytes), "pread");
    return bytes;
  }

 private:
  int descriptor_;
};

std::string search_path() {
  const std::string program = program_path();
  const char* inherited = std::getenv("PATH");
  return program.substr(0, program.rfind('/')) + ":" +
         (inherited == nullptr ? "/usr/bin:/bin" : inherited);
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
  return stream << "status " << outcome.status << "\nout: " << outcome.out
                << "\nerr: " << outcome.err;
}

Outcome run(const std::vector<std::string>& command, const std::string& directory,
            std::string_view input) {
  std::vector<std::string> words{"env", "--chdir=" + directory, "PATH=" + search_path()};
  words.insert(words.end(), command.begin(), command.end());
  std::vector<char*> argv(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();

  const std::array streams{MemoryFile(input), MemoryFile(""), MemoryFile("")};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int number = 0;
  for (const MemoryFile& stream : streams) {
    posix_spawn_file_actions_adddup2(&actions, stream.descriptor(), number++);
  }
  pid_t child = 0;
  const int error = ::posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category(), "posix_spawnp");

  int status = 0;
  while (::waitpid(child, &status, 0) < 0) check(errno == EINTR, "waitpid");
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), streams[1].content(),
          streams[2].content()};
}

Outcome run_harc(const TempFolder& folder, std::vector<std::string> arguments,
                 std::string_view input) {
  arguments.insert(arguments.begin(), "harc");
  return run(arguments, folder.path(), input);
}

Outcome run_shell(const TempFolder& folder, const std::string& script) {
  return run({"bash", "-o", "pipefail", "-c", script}, folder.path());
}

std::string program_path() {
  return HARC_PROGRAM;
}

std::string source_path(std::string_view name) {
  return HARC_SOURCE_DIR "/" + std::string(name);
}

}  // namespace harc::test
