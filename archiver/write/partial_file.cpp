#include "archiver/write/partial_file.h"

#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <climits>
#include <csignal>

#include "archiver/fs/changes.h"
#include "archiver/fs/locks.h"
#include "archiver/fs/partial_name.h"
#include "archiver/fs/paths.h"
#include "archiver/fs/remote.h"
#include "core/format/hash.h"
#include "core/format/path.h"

namespace harc {
namespace {

enum class Phase { writing, dying, publishing };

bool handles_signals = false;
std::atomic<Phase> phase = Phase::writing;
std::atomic<int> waiting_signal = 0;
std::array<std::atomic<const char*>, 4> paths_to_remove{};

void replace_path_to_remove(const char* old_path, const char* new_path) {
  for (std::atomic<const char*>& slot : paths_to_remove) {
    if (const char* expected = old_path; slot.compare_exchange_strong(expected, new_path)) return;
  }
}

void remove_and_die(int signal) {
  waiting_signal = signal;
  Phase expected = Phase::writing;
  if (!phase.compare_exchange_strong(expected, Phase::dying)) return;
  for (const char* path : paths_to_remove) {
    if (path != nullptr) io::discard(AT_FDCWD, path);
  }
  ::signal(signal, SIG_DFL);
  sigset_t none;
  ::sigemptyset(&none);
  ::pthread_sigmask(SIG_SETMASK, &none, nullptr);
  ::raise(signal);
  ::_exit(128 + signal);  // The first process of a container does not die of its own signals.
}

void hold_back_signals() {
  if (!handles_signals) return;
  Phase expected = Phase::writing;
  while (!phase.compare_exchange_strong(expected, Phase::publishing) && expected == Phase::dying)
    ::pause();
}

void let_signals_through() {
  Phase expected = Phase::publishing;
  if (phase.compare_exchange_strong(expected, Phase::writing) && waiting_signal != 0)
    remove_and_die(waiting_signal);
}

// The first half of the digits in a partial file's name. The others are random.
std::string digits_for_mount(const std::string& folder) {
  std::array<char, HOST_NAME_MAX + 1> host{};
  ::gethostname(host.data(), host.size() - 1);
  const dev_t device = io::stat_at(AT_FDCWD, folder.c_str(), 0).value_or(io::Stat{}).st_dev;
  return fmt::format("{:08x}",
                     static_cast<uint32_t>(format::checksum(as_bytes(host.data()), device)));
}

}  // namespace

PartialFile::PartialFile(std::string target)
    : target_(std::move(target)), is_remote_(is_remote(folder_of(target_))) {
  let_signals_through();
  if (create_unnamed()) return;
  constexpr int kTries = 8;
  for (int tries = 1; !create_named(); ++tries) {
    if (tries == kTries) throw io::SystemError(EBUSY, "create");
  }
}

// A folder marked with `chattr +a` takes new names, and lets none be changed or removed.
bool PartialFile::create_unnamed() {
  const std::string folder = folder_of(target_);
  if (!io::is_append_only(folder)) return false;
  if (io::stat_at(AT_FDCWD, target_.c_str())) throw io::SystemError(EPERM, "replace");
  file_ = io::open(AT_FDCWD, folder.c_str(), O_TMPFILE | O_RDWR, 0600);
  return true;
}

// False if another name should be tried.
bool PartialFile::create_named() {
  const std::string folder = folder_of(target_);
  std::array<uint8_t, kPartialDigits / 4> random{};
  io::fill_random(random);
  path_ =
      format::join(folder, fmt::format("{}{}{:08x}", partial_stem(target_),
                                       digits_for_mount(folder), load_le<uint32_t>(random.data())));
  if (handles_signals) replace_path_to_remove(nullptr, path_.c_str());
  file_ = io::try_open(AT_FDCWD, path_.c_str(), (is_remote_ ? O_WRONLY : O_RDWR) | O_CREAT | O_EXCL,
                       0600);
  const int error = file_ ? EEXIST : errno;
  // Another run may sweep the file away between its creation and the lock. Where locking fails,
  // it fails for the sweep too, which then removes nothing.
  if (file_ && io::lock_exclusively(file_.get()) != io::Lock::held && !io::is_missing(path_))
    return true;
  if (file_) io::discard(AT_FDCWD, path_.c_str());
  replace_path_to_remove(path_.c_str(), nullptr);
  if (error != EEXIST) throw io::SystemError(error, "create");
  return false;
}

PartialFile::~PartialFile() {
  // Object storage creates the file only when it is closed.
  if (is_remote_) file_ = io::File();
  if (!path_.empty() && !is_kept_) io::discard(AT_FDCWD, path_.c_str());
  replace_path_to_remove(path_.c_str(), nullptr);
}

// On a local disk the lock stays until the rename. Elsewhere the sweep goes by the file's age.
void PartialFile::finish() {
  is_remote_ && !path_.empty() ? file_.close() : io::duplicate(file_.get()).close();
}

io::File PartialFile::open_to_read() const {
  io::File file = file_ ? io::duplicate(file_.get()) : io::open(AT_FDCWD, path_.c_str(), O_RDONLY);
  io::drop_cache(file.get());  // So that what is read is what the disk holds, once it is flushed.
  return file;
}

void PartialFile::rename_to_target(bool replace) {
  hold_back_signals();
  const char* target = target_.c_str();
  if (path_.empty()) {
    io::must(io::link_unnamed(file_.get(), AT_FDCWD, target), "name");
    io::sync(file_.get());  // Its count of names has changed.
  } else if (io::rename(AT_FDCWD, path_.c_str(), target, replace) < 0) {
    const int error = errno;
    // A share that forbids renaming or deleting may still allow a second name.
    if ((error != EPERM && error != EACCES && error != ENOSYS && error != EOPNOTSUPP) ||
        io::link(AT_FDCWD, path_.c_str(), AT_FDCWD, target) < 0) {
      // An open target that SMB has deleted may still be seen, until it is closed.
      if (is_remote_ || io::is_missing(target_)) keep();
      throw io::SystemError(error, "rename");
    }
    if (io::remove(AT_FDCWD, path_.c_str()) < 0) keep();
  }
  replace_path_to_remove(path_.c_str(), nullptr);
  if (!is_kept_) path_.clear();
  file_ = io::File();
}

void PartialFile::keep() {
  replace_path_to_remove(path_.c_str(), nullptr);
  is_kept_ = true;
}

std::string partial_stem(const std::string& target) {
  constexpr size_t kKeptBytes = NAME_MAX - kPartialInfix.size() - kPartialDigits;
  const std::string name = file_name_of(target);
  // Some file systems refuse a name that is cut inside a UTF-8 character.
  size_t kept = std::min(name.size(), kKeptBytes);
  while (kept > 0 && (name[kept] & 0xC0) == 0x80) --kept;
  return name.substr(0, kept) + std::string(kPartialInfix);
}

bool was_written_from_here(const std::string& partial_path) {
  return std::string_view(partial_path)
      .substr(partial_path.size() - kPartialDigits)
      .starts_with(digits_for_mount(folder_of(partial_path)));
}

void remove_partial_files_on_signal() {
  handles_signals = true;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (::signal(signal, remove_and_die) == SIG_IGN) ::signal(signal, SIG_IGN);
  }
}

}  // namespace harc
