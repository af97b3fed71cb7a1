#include "archiver/mount/mount.h"

#include <cstdarg>
#include <cstdio>

#include "archiver/fs/paths.h"
#include "archiver/mount/requests.h"
#include "archiver/run/threads.h"
#include "core/base/escape.h"

namespace harc::mount {
namespace {

// Requests also wait for the disk, and a slow one should not hold up the others.
constexpr size_t kLeastDefaultThreads = 4;

// libfuse gives the cause of a failure only as a message, which it would print.
thread_local std::string fuse_message;

void keep_fuse_message(fuse_log_level /*level*/, const char* format, va_list values) {
  std::array<char, 512> text{};
  std::vsnprintf(text.data(), text.size(), format, values);
  fuse_message = text.data();
  if (fuse_message.ends_with('\n')) fuse_message.pop_back();
}

void make_absolute(ReadOptions& options) {
  if (options.archive != "-") options.archive = absolute_path(options.archive);
  if (!options.parity_file.empty()) options.parity_file = absolute_path(options.parity_file);
  for (std::string& folder : options.base_directories) folder = absolute_path(folder);
}

std::string checked_mount_point(const std::string& given, const ReadOptions& options) {
  return io::or_fail("cannot mount on " + quote(given), [&] {
    io::open(AT_FDCWD, given.c_str(), O_PATH | O_DIRECTORY);
    std::string path = real_path(given);
    // Bases and nights are opened later, and would then be looked for in the mount itself.
    std::vector<std::string> needed = options.base_directories;
    needed.push_back(options.archive);
    for (const std::string& name : needed) {
      if (io::stat_at(AT_FDCWD, name.c_str(), 0) &&
          format::is_at_or_below(real_path(name).substr(1), path.substr(1))) {
        refuse("a mount on " + quote(given) + " would hide " + quote(name));
      }
    }
    return path;
  });
}

// Without allow_other, the kernel lets nobody else in.
std::string mount_options(const std::string& source) {
  std::string options = "-oro,nosuid,nodev,subtype=harc,fsname=";
  for (const char byte : source) {
    if (byte == ',' || byte == '\\') options += '\\';
    options += byte;
  }
  return options;
}

}  // namespace

struct Mount::Session {
  Session(const ReadOptions& options, Report& report)
      : threads(options.threads != 0 ? choose_threads(options.threads)
                                     : std::max(choose_threads(0), kLeastDefaultThreads)),
        served{Tree(options, report), ContentReader(threads), report} {}

  ~Session() {
    if (fuse == nullptr) return;
    if (is_mounted) libfuse().fuse_session_unmount(fuse);
    libfuse().fuse_remove_signal_handlers(fuse);
    libfuse().fuse_session_destroy(fuse);
  }

  size_t threads;
  Served served;
  fuse_session* fuse = nullptr;
  bool is_mounted = false;
};

Mount::Mount(ReadOptions options, const std::string& mount_point, Report& report) {
  const Libfuse& library = libfuse();
  library.fuse_set_log_func(keep_fuse_message);
  make_absolute(options);
  session_ = std::make_unique<Session>(options, report);
  const std::string path = checked_mount_point(mount_point, options);

  std::string program = "harc";
  std::string flags = mount_options(options.archive);
  std::array words{program.data(), flags.data()};
  fuse_args arguments{static_cast<int>(words.size()), words.data(), 0};
  const fuse_lowlevel_ops handlers = request_handlers();
  fuse_session*& fuse = session_->fuse;
  fuse = library.session_new(&arguments, &handlers, sizeof handlers, &session_->served);
  library.fuse_opt_free_args(&arguments);
  session_->is_mounted = fuse != nullptr && library.fuse_set_signal_handlers(fuse) == 0 &&
                         library.fuse_session_mount(fuse, path.c_str()) == 0;
  if (session_->is_mounted) return;
  refuse("cannot mount on " + quote(mount_point) + (fuse_message.empty() ? "" : ": ") +
         escape(fuse_message) +
         "\nMounting needs Debian's package fuse3, and access to /dev/fuse ('modprobe fuse').");
}

Mount::~Mount() = default;

void Mount::serve() {
  const Libfuse& library = libfuse();
  int result = 0;
  // libfuse does with fewer threads than it may start, but not with none.
  if (session_->threads > 1 && try_start_thread([] {}).joinable()) {
    const std::unique_ptr<fuse_loop_config, void (*)(fuse_loop_config*)> config(
        library.fuse_loop_cfg_create(), library.fuse_loop_cfg_destroy);
    if (!config) throw std::bad_alloc();
    library.fuse_loop_cfg_set_max_threads(config.get(), static_cast<unsigned>(session_->threads));
    result = library.session_loop_mt(session_->fuse, config.get());
  } else {
    result = library.fuse_session_loop(session_->fuse);
  }
  // A positive result is the number of the signal that ended it.
  if (result < 0) throw io::SystemError(-result, "serve the mount");
}

}  // namespace harc::mount
