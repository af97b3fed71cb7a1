#include "archiver/backup/disk_comparison.h"

#include <deque>

#include "archiver/fs/attributes.h"
#include "archiver/fs/metadata.h"
#include "archiver/pack/link_groups.h"
#include "archiver/pack/source_file.h"
#include "archiver/pack/walker.h"
#include "archiver/run/pipeline.h"
#include "core/base/escape.h"

namespace harc {
namespace {

using format::Entry;
using format::kPieceBytes;
using format::Status;

constexpr size_t kPairsPerJob = 256;

// The hash of one inode, as the committer sums it up.
struct Digest {
  format::ContentHash sum;
  bool fell_short = false;
  std::optional<io::SystemError> error;
};

struct PieceHash {
  uint64_t offset = 0;
  format::Hash128 hash;
  bool fell_short = false;
  std::optional<io::SystemError> error;

  void add_to(Digest& digest) const {
    digest.sum.add_piece(offset, hash);
    digest.fell_short = digest.fell_short || fell_short;
    if (error) digest.error = error;
  }
};

// One path, on either side or on both.
struct Pair {
  std::optional<ListedEntry> before;
  std::optional<Found> found;
  Entry now;
  std::shared_ptr<Digest> digest;  // If the content decides.
  std::optional<PieceHash> whole;  // If a worker is to read this file, which is one piece.
};

// A file of several pieces. Their jobs come before that of its pair.
struct OpenFile {
  io::File file;
  uint64_t size = 0;
  std::shared_ptr<Digest> digest;
};

struct DiskJob {
  std::vector<Pair> pairs;
  std::shared_ptr<const OpenFile> large_file;
  PieceHash piece;
};

struct DiskWorker {
  SourceCursor cursor;
  Buffer room;
};

io::File open_regular(const Found& found, SourceCursor& cursor) {
  io::File file = io::open_to_read(cursor.directory_of(found), found.name());
  if (!S_ISREG(io::stat(file.get()).st_mode)) throw io::SystemError(ENOENT, "open");
  return file;
}

void hash_piece(int descriptor, uint64_t file_bytes, PieceHash& piece, Buffer& room) {
  room.clear();
  room.resize(std::min(kPieceBytes, file_bytes - piece.offset));
  piece.fell_short = io::read_at(descriptor, piece.offset, room.span()) != room.size();
  if (!piece.fell_short) piece.hash = format::piece_hash(room.view());
}

template <typename Work>
std::optional<io::SystemError> error_in(Work work) {
  try {
    work();
    return std::nullopt;
  } catch (const io::SystemError& error) {
    return error;
  }
}

void examine_pair(Pair& pair, DiskWorker& worker) {
  if (!pair.before || !pair.found || !pair.now.is_present()) return;
  const Found& found = *pair.found;
  Entry& now = pair.now;
  if (pair.whole) {
    pair.whole->error = error_in([&] {
      hash_piece(open_regular(found, worker.cursor).get(), now.size, *pair.whole, worker.room);
    });
  }
  const std::optional<io::SystemError> error = error_in([&] {
    const int directory = worker.cursor.directory_of(found);
    if (now.type == format::EntryType::symlink) now.target = io::read_link(directory, found.name());
    const std::string trouble = read_attributes({directory, found.name()}, now.attributes);
    mark(now, Status::incomplete, trouble);
    if (!trouble.empty()) now.attributes = pair.before->entry.attributes;
  });
  if (error) mark_absent(now, *error);
}

class DiskComparison {
 public:
  DiskComparison(StoredTree& stored, const Sources& sources, Report& report,
                 const DifferenceVisitor& visit)
      : stored_(stored), report_(report), visit_(visit), walker_(sources, report) {}

  bool plan(DiskJob& job) {
    job = {};
    uint64_t bytes = 0;
    while (job.pairs.size() < kPairsPerJob && bytes < kPieceBytes) {
      if (!waiting_) waiting_ = next_pair();
      if (!waiting_ || (large_file_ && (!job.pairs.empty() || plan_piece(job)))) break;
      if (waiting_->whole) bytes += waiting_->now.size;
      job.pairs.push_back(std::move(*waiting_));
      waiting_.reset();
    }
    return job.large_file || !job.pairs.empty();
  }

  static void work(DiskJob& job, DiskWorker& worker) {
    for (Pair& pair : job.pairs) examine_pair(pair, worker);
    if (!job.large_file) return;
    job.piece.error = error_in([&] {
      hash_piece(job.large_file->file.get(), job.large_file->size, job.piece, worker.room);
    });
  }

  void commit(DiskJob& job) {
    if (job.large_file) {
      job.piece.add_to(*job.large_file->digest);
      report_.bytes_done += std::min(kPieceBytes, job.large_file->size - job.piece.offset);
    }
    for (Pair& pair : job.pairs) conclude(pair);
    job = {};
  }

 private:
  std::optional<Pair> next_pair() {
    if (!upcoming_) upcoming_ = walker_.next();
    const std::string* stored_path = stored_.next_path();
    if (stored_path != nullptr &&
        (!upcoming_ || format::PathOrder{}(*stored_path, upcoming_->path))) {
      return Pair{.before = stored_.take(*stored_path)};
    }
    if (!upcoming_) return std::nullopt;
    Task task{std::move(*upcoming_)};
    upcoming_.reset();
    links_.assign(task);
    Pair pair{.before = stored_.take(task.found.path), .now = row_of(task)};
    pair.found = std::move(task.found);
    if (pair.before && pair.before->entry.type == format::EntryType::file &&
        pair.found->is_file() && pair.before->entry.size == pair.now.size) {
      plan_digest(pair, *pair.found);
    }
    return pair;
  }

  void plan_digest(Pair& pair, const Found& found) {
    const Entry& now = pair.now;
    pair.digest = std::make_shared<Digest>();
    if (now.leads_group || !now.leader.empty()) {
      const auto [group, is_new] =
          groups_.try_emplace(now.leads_group ? now.path : now.leader, pair.digest);
      pair.digest = group->second;
      if (!is_new) return;
    }
    if (now.size <= kPieceBytes) {
      if (now.size != 0) pair.whole.emplace();
      return;
    }
    position_ = 0;
    pair.digest->error = error_in([&] {
      large_file_ =
          std::make_shared<OpenFile>(OpenFile{open_regular(found, cursor_), now.size, pair.digest});
    });
  }

  bool plan_piece(DiskJob& job) {
    const std::optional<uint64_t> data = io::next_data(large_file_->file.get(), position_);
    if (!data || *data >= large_file_->size) {
      large_file_.reset();
      return false;
    }
    job.large_file = large_file_;
    job.piece.offset = *data / kPieceBytes * kPieceBytes;
    position_ = job.piece.offset + kPieceBytes;
    return true;
  }

  void conclude(Pair& pair) {
    ++report_.entries_done;
    if (!pair.found) {
      const bool is_unknown =
          pair.before && unknown_ && format::is_below(pair.before->entry.path, *unknown_);
      if (!is_unknown) compare_entries(pair.before, std::nullopt, visit_);
      return;
    }
    ListedEntry after{.entry = std::move(pair.now)};
    Entry& now = after.entry;
    if (pair.whole) {
      pair.whole->add_to(*pair.digest);
      report_.bytes_done += now.size;
    }
    if (pair.digest && !pair.digest->fell_short)
      after.content_hash = pair.digest->sum.finish(now.size);
    if (pair.digest && pair.digest->error) mark_absent(now, *pair.digest->error);

    if (now.status == Status::vanished) return compare_entries(pair.before, std::nullopt, visit_);
    if (now.status >= Status::incomplete) {
      report_.problem(ProblemKind::unreadable, now.path, escape(now.note));
      if (!unknown_ || !format::is_below(now.path, *unknown_)) unknown_ = now.path;
    }
    if (now.is_present()) compare_entries(pair.before, std::move(after), visit_);
  }

  StoredTree& stored_;
  Report& report_;
  const DifferenceVisitor& visit_;

  // The planner's.
  Walker walker_;
  LinkFinder links_;
  SourceCursor cursor_;
  std::optional<Found> upcoming_;
  std::optional<Pair> waiting_;
  std::shared_ptr<const OpenFile> large_file_;  // Of `waiting_`, while it has pieces left.
  uint64_t position_ = 0;
  std::map<std::string, std::shared_ptr<Digest>> groups_;

  // The committer's: the last path below which the walk could not see everything.
  std::optional<std::string> unknown_;
};

}  // namespace

void compare_with_disk(StoredTree& stored, const Sources& sources, size_t threads, Report& report,
                       const DifferenceVisitor& visit) {
  DiskComparison comparison(stored, sources, report, visit);
  std::vector<DiskJob> jobs(token_count(threads));
  std::deque<DiskWorker> workers(threads);
  run_pipeline(threads, {[&](size_t token) { return comparison.plan(jobs[token]); },
                         [&](size_t token, size_t worker) {
                           DiskComparison::work(jobs[token], workers[worker]);
                         },
                         [&](size_t token) { comparison.commit(jobs[token]); }});
}

}  // namespace harc
