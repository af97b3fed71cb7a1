#include "archiver/unpack/unpack.h"

#include "archiver/fs/changes.h"
#include "archiver/read/row_status.h"
#include "archiver/read/selected_rows.h"
#include "archiver/run/pipeline.h"
#include "archiver/run/threads.h"
#include "archiver/unpack/chosen_metadata.h"
#include "archiver/unpack/directories.h"
#include "archiver/unpack/early_flush.h"
#include "archiver/unpack/hard_links.h"
#include "archiver/unpack/node_restore.h"
#include "archiver/unpack/restore_metadata.h"
#include "core/base/escape.h"

namespace harc {
namespace {

using format::Entry;

struct Step {
  Slice slice;
  Place place;
  std::shared_ptr<FileRestore> large_file;  // Shared by the steps of a file that takes several.
};

// The path less its first names, or nothing if no name is left.
std::optional<std::string> stripped(std::string_view path, size_t names) {
  for (; names != 0; --names) {
    const size_t slash = path.find('/');
    if (slash == std::string_view::npos) return std::nullopt;
    path.remove_prefix(slash + 1);
  }
  return std::string(path);
}

// "harc unpack a.harc dir/notes.txt" is how tar takes one file, and would bury the whole archive
// in a new folder of that name.
void check_destination(const UnpackOptions& options,
                       const std::shared_ptr<const Archive>& archive) {
  const std::string& destination = options.destination;
  if (!archive->is_seekable() || destination.starts_with('/') || !io::is_missing(destination))
    return;
  Report ignored;
  const std::optional<Row> row =
      RowCursor(archive, CheckLevel::quick, ignored).find(format::normalize(destination));
  if (!row || row->entry->is_directory()) return;
  throw Error(Error::Kind::failed,
              quote(destination) +
                  " is a file in the archive, not a destination; to restore it alone, use --only " +
                  quote(row->entry->path));
}

class Restorer {
 public:
  Restorer(const UnpackOptions& options, RowCursor& cursor, size_t threads, Report& report)
      : context_(options, report),
        cursor_(cursor),
        contents_(cursor),
        threads_(threads),
        rows_(cursor, options.selection, &contents_, report),
        slicer_([this] { return next_row(); }),
        links_(context_, contents_, owners_),
        decoders_(threads, default_kernel()) {}

  UnpackResult run() {
    // Nothing is created for a request that matches nothing.
    first_row_ = rows_.next();
    if (!first_row_ && context_.report.outcome() >= Outcome::damaged) return {};
    const FolderState destination = context_.open_destination();
    directories_.emplace(context_, cursor_, destination);
    const Width width = context_.options.dry_run || destination.is_object_store
                            ? Width(1)
                            : width_for_reading(*cursor_.archive(), threads_,
                                                storage_of(context_.options.destination));
    // One for each worker, one for the planner and one for the committer.
    while (workers_.size() < width.workers + 2)
      workers_.emplace_back(context_, *cursor_.archive(), &decoders_);
    jobs_.resize(width.tokens());
    std::optional<EarlyFlush> early_flush;
    if (context_.options.sync && !context_.options.dry_run)
      early_flush.emplace(context_.options.destination, context_.report.bytes_done);

    Stats stats = run_pipeline(
        width, {[&](size_t token) { return plan(jobs_[token]); },
                [&](size_t token, size_t number) { work(jobs_[token], workers_[number]); },
                [&](size_t token) { commit(jobs_[token]); }});
    const double finish_started = thread_cpu_seconds();
    links_.finish(workers_[0]);
    directories_->finish(width);
    early_flush.reset();
    context_.sync_file_systems();
    if (too_short_ != 0 && long_enough_ == 0) {
      context_.report.problem(
          ProblemKind::notice, "",
          "--strip-components left nothing of any path, so nothing was restored");
    }
    stats.finish_seconds = thread_cpu_seconds() - finish_started;
    UnpackResult result = context_.result();
    result.stats = stats;
    return result;
  }

 private:
  RestoreWorker& planner() { return workers_[workers_.size() - 2]; }

  std::optional<Row> next_row() {
    std::optional<Row> row = first_row_ ? std::exchange(first_row_, std::nullopt) : rows_.next();
    if (!row) return row;
    return as_restored(std::move(*row), context_.options, owners_);
  }

  bool plan(std::vector<Step>& job) {
    if (!slicer_.fill(slices_)) return false;
    for (Slice& slice : slices_) {
      if (slice.is_first) begin_entry(slice);
      if (keeps_leader_ && slice.offset == slice.entry().start) contents_.keep(slice.row);
      if (slice.is_last) report_status(slice.entry(), context_.report);
      if (!place_) continue;
      const bool is_last = slice.is_last;
      job.push_back({std::move(slice), std::exchange(*place_, {}), large_file_});
      if (is_last) large_file_.reset();
    }
    return true;
  }

  // Sets `place_` if the workers have something to do for this entry.
  void begin_entry(const Slice& slice) {
    const Entry& entry = slice.entry();
    place_.reset();
    std::optional<std::string> path = stripped(entry.path, context_.options.strip_components);
    keeps_leader_ = entry.leads_group;
    ++(path ? long_enough_ : too_short_);
    if (!path || !entry.is_present()) return;
    if (entry.is_directory()) return directories_->restore(entry, std::move(*path));
    std::optional<Place> place = directories_->admit(entry, std::move(*path));
    if (!place) return;
    if (!entry.leader.empty()) return links_.add(entry, *place);
    keeps_leader_ = keeps_leader_ && !cursor_.is_seekable() && may_exist(*place);
    if (!slice.is_last)
      large_file_ = std::make_shared<FileRestore>(context_, slice, *place, planner());
    place_ = std::move(place);
  }

  bool may_exist(const Place& place) {
    try {
      return !place.parent.is_fresh && io::stat_at(place.directory(planner().cursor), place.name());
    } catch (const io::SystemError&) {
      return true;
    }
  }

  void work(std::vector<Step>& job, RestoreWorker& worker) {
    uint64_t bytes = 0;
    for (Step& step : job) {
      const Entry& entry = step.slice.entry();
      if (step.large_file) {
        step.large_file->put(step.slice, worker);
      } else if (entry.type == format::EntryType::file) {
        FileRestore file(context_, step.slice, std::move(step.place), worker);
        file.put(step.slice, worker);
        file.finish(entry, worker);
      } else {
        restore_node(context_, entry, step.place, worker.cursor);
      }
      bytes += step.slice.bytes();
    }
    context_.report.bytes_done += bytes;
    std::erase_if(job, [](const Step& step) { return !step.large_file || !step.slice.is_last; });
  }

  // What is left of a job is the last slice of a large file, all of whose slices are now done.
  void commit(std::vector<Step>& job) {
    for (const Step& step : job) step.large_file->finish(step.slice.entry(), workers_.back());
    job.clear();
  }

  RestoreContext context_;
  RowCursor& cursor_;
  ContentFinder contents_;
  size_t threads_;
  Owners owners_;
  SelectedRows rows_;
  std::optional<Row> first_row_;
  Slicer slicer_;
  std::vector<Slice> slices_;
  std::optional<Directories> directories_;
  HardLinks links_;
  Decoders decoders_;
  std::deque<RestoreWorker> workers_;
  std::vector<std::vector<Step>> jobs_;
  uint64_t long_enough_ = 0;  // Entries, as --strip-components sees their paths.
  uint64_t too_short_ = 0;

  // Of the entry whose slices are passing the planner.
  std::optional<Place> place_;
  std::shared_ptr<FileRestore> large_file_;
  bool keeps_leader_ = false;
};

}  // namespace

UnpackResult unpack(std::shared_ptr<const Archive> archive, const UnpackOptions& options,
                    Report& report) {
  if (options.destination.empty())
    throw Error(Error::Kind::usage, "the destination's name is empty");
  const size_t threads = options.dry_run ? 1 : choose_threads(options.read.threads);
  RowCursor cursor(std::move(archive),
                   options.selection.only.empty() ? CheckLevel::thorough : CheckLevel::quick,
                   report);
  check_destination(options, cursor.archive());
  if (options.selection.takes_all() && cursor.summary().totals)
    report.bytes_total = cursor.summary().totals->bytes;
  return Restorer(options, cursor, threads, report).run();
}

UnpackResult unpack(const UnpackOptions& options, Report& report) {
  return unpack(open_archive(options.read, report), options, report);
}

}  // namespace harc
