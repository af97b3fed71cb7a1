#include "archiver/write/partial_file.h"

#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <atomic>
#include <climits>
#include <csignal>

#include "archiver/archive/folder.h"
#include "archiver/fs/paths.h"
#include "core/format/path.h"

namespace harc {
namespace {

enum class Phase { writing, dying, publishing };

bool handles_signals = false;
std::atomic<Phase> phase = Phase::writing;
// `huffman encode` writes two files at once.
std::array<std::atomic<const char*>, 2> paths_to_remove{};

void replace_path_to_remove(const char* old_path, const char* new_path) {
  for (std::atomic<const char*>& slot : paths_to_remove) {
    if (const char* expected = old_path; slot.compare_exchange_strong(expected, new_path)) return;
  }
}

void remove_and_die(int signal) {
  Phase expected = Phase::writing;
  if (!phase.compare_exchange_strong(expected, Phase::dying)) return;
  for (const char* path : paths_to_remove) {
    if (path != nullptr) ::unlink(path);
  }
  ::signal(signal, SIG_DFL);
  sigset_t none;
  ::sigemptyset(&none);
  ::pthread_sigmask(SIG_SETMASK, &none, nullptr);
  ::raise(signal);
  ::_exit(128 + signal);  // The first process of a container does not die of its own signals.
}

std::string partial_stem(const std::string& target) {
  constexpr size_t kKeptBytes = NAME_MAX - kPartialInfix.size() - kPartialDigits;
  const std::string name = file_name_of(target);
  // Some file systems refuse a name that is cut inside a UTF-8 character.
  size_t kept = std::min(name.size(), kKeptBytes);
  while (kept > 0 && (name[kept] & 0xC0) == 0x80) --kept;
  return name.substr(0, kept) + std::string(kPartialInfix);
}

struct Leftover {
  std::string path;
  io::File lock;
  off_t bytes = 0;
};

std::optional<Leftover> as_leftover(const std::string& path, const std::string& stem,
                                    const format::Hash128& series) {
  if (!is_partial_name(path)) return std::nullopt;
  io::File file = io::try_open(AT_FDCWD, path.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
  if (!file || !io::try_lock(file.get(), LOCK_EX)) return std::nullopt;
  const off_t bytes = io::stat(file.get()).st_size;
  const std::optional<ArchiveInFolder> archive = identify_archive(path);
  const bool same_name = file_name_of(path).starts_with(stem);
  if (archive ? !same_name && archive->summary.series != series : !same_name && bytes != 0)
    return std::nullopt;
  return Leftover{path, std::move(file), bytes};
}

}  // namespace

PartialFile::PartialFile(std::string target) : target_(std::move(target)) {
  // Another run may sweep the file away between its creation and the lock.
  const auto is_ours = [&] {
    io::Stat status{};
    return io::try_lock(file_.get(), LOCK_EX) &&
           (::fstat(file_.get(), &status) != 0 || status.st_nlink != 0);
  };
  while (!file_ || !is_ours()) {
    std::array<uint8_t, kPartialDigits / 2> random{};
    io::fill_random(random);
    replace_path_to_remove(path_.c_str(), nullptr);
    path_ = format::join(folder_of(target_), fmt::format("{}{:016x}", partial_stem(target_),
                                                         load_le<uint64_t>(random.data())));
    if (handles_signals) replace_path_to_remove(nullptr, path_.c_str());
    file_ = io::try_open(AT_FDCWD, path_.c_str(), O_RDWR | O_CREAT | O_EXCL, 0600);
    if (!file_ && errno != EEXIST) {
      replace_path_to_remove(path_.c_str(), nullptr);
      throw io::SystemError(errno, "create");
    }
  }
}

PartialFile::~PartialFile() {
  if (!path_.empty()) ::unlink(path_.c_str());
  replace_path_to_remove(path_.c_str(), nullptr);
}

void PartialFile::rename_to_target() {
  // Closing a duplicate brings out late write errors, while the lock stays.
  io::duplicate(file_.get()).close();
  if (handles_signals) {
    Phase expected = Phase::writing;
    while (!phase.compare_exchange_strong(expected, Phase::publishing) && expected == Phase::dying)
      ::pause();
  }
  io::must(io::attempt(io::Call::rename, AT_FDCWD, target_.c_str(),
                       [&] { return ::rename(path_.c_str(), target_.c_str()); }),
           "rename");
  replace_path_to_remove(path_.c_str(), nullptr);
  path_.clear();
  file_ = io::File();
}

void remove_partial_files_on_signal() {
  handles_signals = true;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (::signal(signal, remove_and_die) == SIG_IGN) ::signal(signal, SIG_IGN);
  }
}

void sweep_leftovers(const std::string& target, const format::Hash128& series, bool keep_largest) {
  try {
    const std::string stem = partial_stem(target);
    std::optional<Leftover> largest;
    for (const std::string& path : files_in(folder_of(target))) {
      std::optional<Leftover> leftover = as_leftover(path, stem, series);
      if (leftover && keep_largest && (!largest || leftover->bytes > largest->bytes))
        largest.swap(leftover);
      if (leftover) ::unlink(leftover->path.c_str());
    }
  } catch (const io::SystemError&) {
    return;  // A folder that cannot be listed can still take an archive.
  }
}

}  // namespace harc
