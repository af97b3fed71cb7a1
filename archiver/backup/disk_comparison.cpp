#include "archiver/backup/disk_comparison.h"

#include <deque>

#include "archiver/backup/content_comparison.h"
#include "archiver/fs/attributes.h"
#include "archiver/fs/metadata.h"
#include "archiver/run/pipeline.h"
#include "archiver/scan/entry_row.h"
#include "archiver/scan/link_finder.h"
#include "archiver/scan/walker.h"
#include "core/base/escape.h"

namespace harc {
namespace {

using format::Entry;
using format::kPieceBytes;
using format::Status;

constexpr size_t kPairsPerJob = 256;

// One path, on either side or on both.
struct Pair {
  std::optional<ListedEntry> before;
  std::optional<WalkedEntry> found;
  Entry now;
  // If the content decides. The names of one file share it, and only the committer writes to it.
  std::shared_ptr<ContentVerdict> verdict;
  std::optional<StoredPiece> only_piece;  // If a worker is to open this file and compare it.
  ContentVerdict of_only_piece;
};

// Some pairs, or else one piece of a larger file. Its pieces come before its pair.
struct DiskJob {
  std::vector<Pair> pairs;
  std::shared_ptr<const FileContent> large_file;
  std::shared_ptr<ContentVerdict> verdict;
  StoredPiece piece;
  ContentVerdict of_piece;
};

struct DiskWorker {
  DiskWorker(const Archive& archive, Decoders* decoders) : comparer(archive, decoders) {}

  SourceCursor cursor;
  PieceComparer comparer;
};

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
  const WalkedEntry& found = *pair.found;
  Entry& now = pair.now;
  if (pair.only_piece) {
    pair.of_only_piece.error = error_in([&] {
      const FileContent file(worker.cursor.directory_of(found), found.name());
      pair.of_only_piece = worker.comparer.compare(file, *pair.only_piece);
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
    uint64_t held_bytes = 0;
    const Segment* last_segment = nullptr;
    while (job.pairs.size() < kPairsPerJob && bytes < kPieceBytes && held_bytes < 2 * kPieceBytes) {
      if (!waiting_) waiting_ = next_pair();
      if (!waiting_ || (large_file_ && (!job.pairs.empty() || plan_piece(job)))) break;
      Pair& pair = job.pairs.emplace_back(*std::exchange(waiting_, std::nullopt));
      if (pair.found) pair.before = stored_.take(pair.found->path);
      if (!pair.only_piece) continue;
      // A pipe's piece keeps all blocks of its segment in memory.
      const std::shared_ptr<const Segment>& segment = pair.only_piece->stretch.row.segment;
      if (segment && segment->held && std::exchange(last_segment, segment.get()) != segment.get())
        held_bytes += segment->held->bytes.size();
      bytes += pair.now.size;
    }
    return job.large_file || !job.pairs.empty();
  }

  Storage storage() const { return walker_.storage(); }

  static void work(DiskJob& job, DiskWorker& worker) {
    for (Pair& pair : job.pairs) examine_pair(pair, worker);
    if (!job.large_file) return;
    job.of_piece.error =
        error_in([&] { job.of_piece = worker.comparer.compare(*job.large_file, job.piece); });
  }

  void commit(DiskJob& job) {
    if (job.large_file) {
      job.verdict->add(job.of_piece);
      if (!job.piece.is_hole_on_disk) report_.bytes_done += job.piece.stretch.count;
    }
    for (Pair& pair : job.pairs) conclude(pair);
    job = {};
  }

 private:
  // If the path is on the disk, its stored entry is not taken yet.
  std::optional<Pair> next_pair() {
    if (!upcoming_) upcoming_ = walker_.next();
    const std::string* stored_path = stored_.next_path();
    if (stored_path != nullptr &&
        (!upcoming_ || format::PathOrder{}(*stored_path, upcoming_->path))) {
      return Pair{.before = stored_.take(*stored_path)};
    }
    if (!upcoming_) return std::nullopt;
    links_.assign(*upcoming_);
    Pair pair{.now = row_of(*upcoming_)};
    pair.found = std::exchange(upcoming_, std::nullopt);
    if (stored_path != nullptr && *stored_path == pair.now.path && pair.found->is_file()) {
      if (const auto error = error_in([&] { plan_content(pair); })) mark_absent(pair.now, *error);
    }
    return pair;
  }

  void plan_content(Pair& pair) {
    Entry& now = pair.now;
    const auto open = [&] {
      return std::make_shared<FileContent>(cursor_.directory_of(*pair.found), pair.found->name());
    };
    if (now.size == 0) now.size = open()->size();
    if (!stored_.may_have_size(now.size)) return;
    if (const auto group = groups_.find(now.leader);
        group != groups_.end() && now.leader == stored_.leader()) {
      pair.verdict = group->second;
      return;
    }
    if (now.size > kPieceBytes) large_file_ = open();
    pair.verdict = std::make_shared<ContentVerdict>();
    if (now.leads_group) groups_[now.path] = pair.verdict;
    pieces_.emplace(stored_.content(), now.size);
    if (!large_file_ && now.size != 0) pair.only_piece = pieces_->next(nullptr);
  }

  bool plan_piece(DiskJob& job) {
    std::optional<StoredPiece> piece = pieces_->next(large_file_.get());
    if (piece) {
      job = {.large_file = large_file_, .verdict = waiting_->verdict, .piece = std::move(*piece)};
    } else {
      large_file_.reset();
    }
    return piece.has_value();
  }

  void conclude(Pair& pair) {
    if (pair.before || pair.found) ++report_.entries_done;
    if (!pair.found) {
      const bool is_unknown =
          pair.before && unknown_ && format::is_below(pair.before->entry.path, *unknown_);
      if (!is_unknown) compare_entries(pair.before, std::nullopt, visit_);
      return;
    }
    ListedEntry after{.entry = std::move(pair.now)};
    Entry& now = after.entry;
    if (pair.only_piece) {
      pair.verdict->add(pair.of_only_piece);
      report_.bytes_done += now.size;
    }
    if (pair.verdict && pair.before) {
      const ContentVerdict& verdict = *pair.verdict;
      if (!verdict.differs) after.content_hash = pair.before->content_hash;
      if (verdict.damage) report_.problem(verdict.damage->kind, now.path, verdict.damage->detail);
      if (verdict.error) mark_absent(now, *verdict.error);
    }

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
  std::optional<WalkedEntry> upcoming_;
  std::optional<Pair> waiting_;
  std::shared_ptr<const FileContent> large_file_;  // Of `waiting_`, while it has pieces left.
  std::optional<PiecesToCompare> pieces_;
  std::map<std::string, std::shared_ptr<ContentVerdict>> groups_;  // By leader.

  // The committer's: the last path below which the walk could not see everything.
  std::optional<std::string> unknown_;
};

}  // namespace

void compare_with_disk(StoredTree& stored, const Sources& sources, size_t threads, Report& report,
                       const DifferenceVisitor& visit) {
  DiskComparison comparison(stored, sources, report, visit);
  const Width width(threads, 4 * kMaxBlockBytes, [&] { return comparison.storage(); });
  Decoders decoders(threads, default_kernel());
  std::vector<DiskJob> jobs(width.tokens());
  std::deque<DiskWorker> workers;
  while (workers.size() < width.workers) workers.emplace_back(stored.archive(), &decoders);
  run_pipeline(width, {[&](size_t token) { return comparison.plan(jobs[token]); },
                       [&](size_t token, size_t worker) {
                         DiskComparison::work(jobs[token], workers[worker]);
                       },
                       [&](size_t token) { comparison.commit(jobs[token]); }});
}

}  // namespace harc
