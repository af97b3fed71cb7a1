#include "archiver/read/cat.h"

#include "archiver/read/piece_reader.h"
#include "archiver/read/slicer.h"
#include "archiver/run/pipeline.h"
#include "archiver/run/threads.h"
#include "core/base/escape.h"

namespace harc {
namespace {

using format::Entry;
using format::Extent;
using Sink = std::function<void(ByteView)>;

// The part of one extent that is asked for.
struct Job {
  Row row;
  const Extent* extent = nullptr;
  uint64_t skip = 0;
  uint64_t count = 0;
  Buffer bytes;
  std::optional<Damage> damage;
};

void emit_zeros(uint64_t count, const Sink& sink) {
  const std::vector<uint8_t> zeros(std::min(count, format::kPieceBytes));
  for (; count != 0; count -= std::min<uint64_t>(count, zeros.size())) {
    sink(ByteView(zeros).first(std::min<uint64_t>(count, zeros.size())));
  }
}

// Sends a range of one file to the sink, given a way to get that file's rows.
class RangeCopy {
 public:
  RangeCopy(Reader& reader, const CatRequest& request, const Sink& sink, Report& report)
      : reader_(reader),
        request_(request),
        sink_(sink),
        report_(report),
        end_(request.offset +
             std::min(request.length.value_or(UINT64_MAX), UINT64_MAX - request.offset)) {}

  void run(Row first, const std::function<std::optional<Row>()>& next_row,
           size_t requested_threads) {
    row_ = std::move(first);
    offset_ = row_.entry->start;
    // Starting threads would take longer than one piece does.
    const bool is_short = end_ - request_.offset <= format::kPieceBytes ||
                          (!row_.entry->continues && row_.entry->extents.size() <= 1);
    const size_t threads = is_short ? 1 : choose_threads(requested_threads);
    std::vector<Job> jobs(token_count(threads));
    std::deque<PieceReader> workers;
    while (workers.size() < threads) workers.emplace_back(reader_);
    run_pipeline(threads, {[&](size_t token) { return plan(jobs[token], next_row); },
                           [&](size_t token, size_t worker) { read(jobs[token], workers[worker]); },
                           [&](size_t token) { emit(jobs[token]); }});
  }

  const Entry& last_row() const { return *row_.entry; }

 private:
  bool plan(Job& job, const std::function<std::optional<Row>()>& next_row) {
    while (!stopped_) {
      if (next_extent_ == row_.entry->extents.size()) {
        if (!row_.entry->continues || offset_ >= end_) return false;
        row_ = next_row().value();
        next_extent_ = 0;
        continue;
      }
      const Extent& extent = row_.entry->extents[next_extent_++];
      const uint64_t start = std::exchange(offset_, offset_ + extent.length);
      const uint64_t from = std::max(start, request_.offset);
      const uint64_t until = std::min(offset_, end_);
      if (from >= until) continue;
      job.row = row_;
      job.extent = &extent;
      job.skip = from - start;
      job.count = until - from;
      return true;
    }
    return false;
  }

  static void read(Job& job, PieceReader& pieces) {
    job.bytes.clear();
    job.damage = catch_damage([&] {
      if (job.extent->is_data())
        job.bytes.append(pieces.read(*job.row.segment, *job.extent).subspan(job.skip, job.count));
    });
    if (job.extent->kind == Extent::Kind::lost)
      job.damage = {ProblemKind::lost, "the output stops where content was lost to damage"};
  }

  void emit(const Job& job) {
    if (stopped_) return;
    if (job.damage) {
      stopped_ = true;
      report_.problem(job.damage->kind, request_.path, job.damage->detail);
    } else if (job.extent->is_data()) {
      sink_(job.bytes.view());
    } else {
      emit_zeros(job.count, sink_);
    }
  }

  Reader& reader_;
  const CatRequest& request_;
  const Sink& sink_;
  Report& report_;
  uint64_t end_;
  Row row_;
  size_t next_extent_ = 0;
  uint64_t offset_ = 0;
  std::atomic<bool> stopped_ = false;
};

// The file's row at `offset`; or else that of a directory that may conceal it, or nothing.
std::optional<Row> find_file(Reader& reader, const std::string& path, uint64_t offset) {
  std::optional<Row> concealer;
  if (reader.source().is_seekable()) reader.seek({path, offset});
  while (std::optional<Row> row = reader.next()) {
    if (row->entry->path == path) return row;
    if (format::PathOrder{}(path, row->entry->path)) break;
    if (may_conceal(*row->entry, path)) concealer = row;
    reader.keep_leader(*row);
  }
  reader.drain();
  for (std::string_view above = path;
       !concealer && !above.empty() && reader.source().is_seekable();) {
    above = format::parent_of(above);
    std::optional<Row> row = reader.find(std::string(above));
    if (row && may_conceal(*row->entry, path)) concealer = std::move(row);
  }
  return concealer;
}

[[noreturn]] void refuse_absent(const Reader& reader, const std::string& path) {
  if (reader.source().lost_pages()) {
    throw Error(Error::Kind::damaged, quote(path) + " is not in what is left of the archive");
  }
  throw Error(Error::Kind::failed, quote(path) + " is not in the archive");
}

[[noreturn]] void refuse_orphan(const Entry& entry) {
  throw Error(Error::Kind::damaged,
              "the file that " + quote(entry.path) + " is a hard link to is lost");
}

[[noreturn]] void refuse_type(const Entry& entry) {
  std::string type(format::kEntryTypeNames[static_cast<size_t>(entry.type)]);
  if (entry.type == format::EntryType::symlink) type = "symbolic link to " + quote(entry.target);
  throw Error(Error::Kind::failed, quote(entry.path) + " is a " + type + ", not a regular file");
}

}  // namespace

void cat(const ReadOptions& options, const CatRequest& request, const Sink& sink, Report& report) {
  Reader reader(options, Care::quick, report);
  const std::string path = format::normalize(request.path);
  const std::optional<Row> first = find_file(reader, path, request.offset);
  if (!first && reader.summary().unnamed_losses)
    return report.problem(ProblemKind::lost, request.path, std::string(kNotSalvaged));
  if (!first) refuse_absent(reader, request.path);
  const Entry& entry = *first->entry;
  if (entry.path != path) return report_status(entry, report);
  if (entry.status == format::Status::vanished) {
    throw Error(Error::Kind::failed,
                quote(entry.path) + " vanished while the archive was made, and is not in it");
  }
  if (entry.type != format::EntryType::file) refuse_type(entry);

  RangeCopy copy(reader, request, sink, report);
  const auto next_row = [&] { return reader.next(); };
  if (entry.leader.empty()) {
    copy.run(*first, next_row, options.threads);
  } else if (reader.source().is_seekable()) {
    const std::optional<Row> leader = find_file(reader, entry.leader, request.offset);
    if (!leader || !leader->entry->leads_group || !leader->entry->has_content())
      refuse_orphan(entry);
    copy.run(*leader, next_row, options.threads);
  } else {
    std::deque<Row> rows;
    if (!reader.replay_leader(entry.leader, [&](const Row& row) { rows.push_back(row); })) {
      refuse_orphan(entry);
    }
    size_t next = 1;
    copy.run(
        rows[0], [&] { return std::optional(rows.at(next++)); }, options.threads);
  }
  report_status(copy.last_row(), report);
  reader.drain();
}

}  // namespace harc
