#include "archiver/read/cat.h"

#include "archiver/read/file_range.h"
#include "archiver/read/row_status.h"
#include "archiver/run/pipeline.h"
#include "archiver/run/threads.h"
#include "core/base/escape.h"

namespace harc {
namespace {

using format::Entry;
using format::Extent;
using Sink = std::function<void(ByteView)>;

struct CatJob {
  Stretch stretch;
  Buffer bytes;
  std::optional<Damage> damage;
};

void emit_zeros(uint64_t count, const Sink& sink) {
  const std::vector<uint8_t> zeros(std::min(count, format::kPieceBytes));
  for (; count != 0; count -= std::min<uint64_t>(count, zeros.size())) {
    sink(ByteView(zeros).first(std::min<uint64_t>(count, zeros.size())));
  }
}

// Sends the range to the sink, up to the first damage, which it returns.
std::optional<Damage> copy_range(const Archive& archive, FileRange& range, size_t threads,
                                 const Sink& sink) {
  std::vector<CatJob> jobs(token_count(threads));
  std::deque<PieceReader> workers;
  while (workers.size() < threads) workers.emplace_back(archive);
  std::atomic<bool> stopped = false;
  std::optional<Damage> damage;

  const auto plan = [&](size_t token) {
    std::optional<Stretch> stretch = stopped ? std::nullopt : range.next();
    if (stretch) jobs[token].stretch = std::move(*stretch);
    return stretch.has_value();
  };
  const auto read = [&](size_t token, size_t worker) {
    CatJob& job = jobs[token];
    job.bytes.clear();
    job.damage = damage_in([&] {
      if (job.stretch.extent->is_data()) job.bytes.append(job.stretch.read(workers[worker]));
    });
    if (job.stretch.extent->kind == Extent::Kind::lost)
      job.damage = {ProblemKind::lost, "the output stops where content was lost to damage"};
  };
  const auto emit = [&](size_t token) {
    const CatJob& job = jobs[token];
    if (!stopped) damage = job.damage;
    stopped = damage.has_value();
    if (stopped) return;
    job.stretch.extent->is_data() ? sink(job.bytes.view()) : emit_zeros(job.stretch.count, sink);
  };
  run_pipeline(threads, {plan, read, emit});
  return damage;
}

// The file's row at `offset`; or else that of a folder that may hide it, or nothing.
std::optional<Row> find_file(RowCursor& cursor, ContentFinder& content, const std::string& path,
                             uint64_t offset) {
  std::optional<Row> unreadable_parent;
  if (cursor.is_seekable()) cursor.seek({path, offset});
  while (std::optional<Row> row = cursor.next()) {
    if (row->entry->path == path) return row;
    if (format::PathOrder{}(path, row->entry->path)) break;
    if (may_hide(*row->entry, path)) unreadable_parent = row;
    content.keep(*row);
  }
  cursor.drain();
  for (std::string_view above = path;
       !unreadable_parent && !above.empty() && cursor.is_seekable();) {
    above = format::parent_of(above);
    std::optional<Row> row = cursor.find(std::string(above));
    if (row && may_hide(*row->entry, path)) unreadable_parent = std::move(row);
  }
  return unreadable_parent;
}

[[noreturn]] void refuse_absent(const RowCursor& cursor, const std::string& path) {
  if (cursor.lost_pages()) {
    throw Error(Error::Kind::damaged, quote(path) + " is not in what is left of the archive");
  }
  throw Error(Error::Kind::failed, quote(path) + " is not in the archive");
}

[[noreturn]] void refuse_type(const Entry& entry) {
  std::string type(format::kEntryTypeNames[static_cast<size_t>(entry.type)]);
  if (entry.type == format::EntryType::symlink) type = "symbolic link to " + quote(entry.target);
  throw Error(Error::Kind::failed, quote(entry.path) + " is a " + type + ", not a regular file");
}

}  // namespace

void cat(const ReadOptions& options, const CatRequest& request, const Sink& sink, Report& report) {
  RowCursor cursor(open_archive(options, report), CheckLevel::quick, report);
  ContentFinder content(cursor);
  const std::string path = format::normalize(request.path);
  const std::optional<Row> first = find_file(cursor, content, path, request.offset);
  if (!first && cursor.summary().unnamed_losses)
    return report.problem(ProblemKind::lost, request.path, std::string(kNotSalvaged));
  if (!first) refuse_absent(cursor, request.path);
  const Entry& entry = *first->entry;
  if (entry.path != path) return report_status(entry, report);
  if (entry.status == format::Status::vanished) {
    throw Error(Error::Kind::failed,
                quote(entry.path) + " vanished while the archive was made, and is not in it");
  }
  if (entry.type != format::EntryType::file) refuse_type(entry);

  FileRows rows = content.rows_of(*first, request.offset);
  if (!rows)
    throw Error(Error::Kind::damaged,
                "the file that " + quote(entry.path) + " is a hard link to is lost");
  const uint64_t length = request.length.value_or(UINT64_MAX);
  FileRange range(std::move(rows), request.offset, length);
  // Starting threads would take longer than one piece does.
  const bool is_short =
      length <= format::kPieceBytes || (!range.row().continues && range.row().extents.size() <= 1);
  const size_t threads = is_short ? 1 : choose_threads(options.threads);
  if (const std::optional<Damage> damage = copy_range(*cursor.archive(), range, threads, sink))
    report.problem(damage->kind, request.path, damage->detail);
  report_status(range.row(), report);
  cursor.drain();
}

}  // namespace harc
