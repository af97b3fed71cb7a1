#include "archiver/write/output.h"

#include <unistd.h>

#include "archiver/fs/changes.h"
#include "archiver/fs/identity.h"
#include "archiver/fs/partial_name.h"
#include "archiver/fs/paths.h"
#include "archiver/fs/terminal.h"
#include "archiver/write/leftovers.h"
#include "core/base/escape.h"

namespace harc {
namespace {

// The disk starts on each stretch of this size while we go on, so the last flush is short.
constexpr uint64_t kWritebackBytes = uint64_t{16} << 20;

}  // namespace

bool is_standard_output(const std::string& path) {
  try {
    const auto named = path == "-" ? std::nullopt : io::stat_at(AT_FDCWD, path.c_str(), 0);
    return path == "-" ||
           (named && io::look_alike(*named, io::stat(STDOUT_FILENO)) && path != "/dev/null");
  } catch (const io::SystemError&) {
    return false;  // Writing to it will tell what is wrong.
  }
}

Target examine_target(const std::string& path, bool force) {
  if (path == "-" || path == "/dev/stdout") return {"standard output", "-", std::nullopt, true};
  Target target{quote(path), path};
  io::or_fail("cannot write " + target.name, [&] {
    target.existing = io::stat_at(AT_FDCWD, path.c_str(), 0);
    const mode_t mode = target.existing ? target.existing->st_mode : S_IFREG;
    if (S_ISDIR(mode) || path.ends_with('/')) {
      refuse(target.name + " names a directory; the archive comes last: SOURCE... ARCHIVE");
    }
    if (S_ISBLK(mode) && !force) refuse(target.name + " is a block device; --force writes over it");
    target.in_place = !S_ISREG(mode);
    if (!target.in_place) target.path = follow_links(path);
    if (is_partial_name(target.path))
      refuse(target.name + " is named like an unfinished archive, which later runs remove");
  });
  return target;
}

Target examine_new_target(const std::string& path, bool force) {
  Target target = examine_target(path, force);
  if (target.existing && !target.in_place && !force)
    refuse(target.name + " exists; name another, or replace it with --force");
  target.may_replace = force;
  return target;
}

bool names_one_file(const Target& a, const Target& b) {
  if (a.in_place || b.in_place) return a.path == b.path;
  try {
    return file_name_of(a.path) == file_name_of(b.path) &&
           real_path(folder_of(a.path)) == real_path(folder_of(b.path));
  } catch (const io::SystemError&) {
    return false;  // One of them cannot be written at all.
  }
}

Output::Output(Target target, uint32_t mode, bool sync)
    : target_(std::move(target)),
      failure_("cannot write " + target_.name),
      mode_(mode),
      sync_(sync) {
  io::or_fail(failure_, [&] {
    if (!target_.in_place) {
      partial_.emplace(target_.path);
      return;
    }
    in_place_ = target_.path == "-" ? io::duplicate(STDOUT_FILENO)
                                    : io::open(AT_FDCWD, target_.path.c_str(), O_WRONLY);
    if (io::is_terminal(in_place_.get()))
      refuse(target_.name + " is a terminal; send the archive to a file or a pipe");
    io::widen_pipe(in_place_.get(), kMaxBlockBytes);  // So that it takes a block in one go.
  });
}

std::string Output::folder() const {
  return partial_ ? folder_of(target_.path) : std::string();
}

io::Stat Output::status() const {
  return io::or_fail(failure_, [&] { return io::stat(descriptor()); });
}

void Output::give_to_owner_of(const io::Stat& other) {
  const io::Stat own = status();
  if (!partial_ || (own.st_uid == other.st_uid && own.st_gid == other.st_gid)) return;
  if (io::set_owner(descriptor(), "", other.st_uid, other.st_gid) < 0 &&
      io::set_owner(descriptor(), "", own.st_uid, other.st_gid) < 0)
    mode_ &= ~S_IRWXG;
}

void Output::write(ByteView bytes) {
  io::or_fail(failure_, [&] { io::write(descriptor(), bytes); });
  written_bytes_ += bytes.size();
  if (sync_ && partial_ && written_bytes_ - hinted_bytes_ >= kWritebackBytes) {
    io::start_writeback(descriptor(), hinted_bytes_, written_bytes_ - hinted_bytes_);
    hinted_bytes_ = written_bytes_;
  }
}

void Output::flush() {
  io::or_fail(failure_, [&] {
    // Some file systems have no modes, which matters only if one was asked for.
    if (partial_ && (io::stat(descriptor()).st_mode & ALLPERMS) != mode_) {
      const long result = io::set_mode(descriptor(), "", mode_);
      if (mode_ != 0600) io::must(result, "set the mode");
    }
    if (sync_) io::sync(descriptor());
    if (partial_) partial_->finish();
  });
}

io::File Output::open_to_read() const {
  return io::or_fail("cannot read back " + target_.name, [&] { return partial_->open_to_read(); });
}

void Output::publish(Report& report) {
  if (!partial_) return io::or_fail(failure_, [&] { in_place_.close(); });
  try {
    partial_->rename_to_target(target_.may_replace);
  } catch (const io::SystemError& error) {
    const bool is_there = partial_->is_kept() && !io::is_missing(partial_->path());
    refuse(failure_ + ": " + error.cause() +
           (is_there ? "; the finished file is kept as " + quote(partial_->path()) : ""));
  }
  if (partial_->is_kept()) {
    report.problem(ProblemKind::notice, "",
                   target_.name + " is complete, but its second name " + quote(partial_->path()) +
                       " cannot be removed");
  }
  if (!sync_) return;
  try {
    io::sync(io::open(AT_FDCWD, folder().c_str(), O_RDONLY | O_DIRECTORY).get());
  } catch (const io::SystemError& error) {
    report.problem(ProblemKind::not_synced, "",
                   target_.name + " is complete, but its folder could not be flushed to disk: " +
                       error.cause());
  }
}

void Output::sweep() const {
  if (!target_.in_place) sweep_leftovers(target_.path, SweepTime::after_publishing);
}

}  // namespace harc
