#include "archiver/tar/export/export.h"

#include <deque>
#include <map>

#include "archiver/archive/archive.h"
#include "archiver/archive/damage.h"
#include "archiver/archive/piece_reader.h"
#include "archiver/fs/holes.h"
#include "archiver/read/hard_links.h"
#include "archiver/read/row_status.h"
#include "archiver/read/selected_rows.h"
#include "archiver/read/slicer.h"
#include "archiver/run/pipeline.h"
#include "archiver/run/threads.h"
#include "archiver/tar/export/pax_header.h"
#include "archiver/tar/export/tar_output.h"
#include "core/base/escape.h"
#include "core/format/wire.h"

namespace harc::tar {
namespace {

using format::Entry;
using format::Extent;

struct Step {
  Slice slice;
  std::shared_ptr<const ContentPlan> content;
};

struct Job {
  std::vector<Step> steps;
  Buffer bytes;
  std::optional<size_t> waiting_at;
};

[[noreturn]] void throw_for_file(const std::string& path, const std::string& detail) {
  format::throw_damaged("cannot export " + quote(path) + ": " + detail);
}

void add_regions(const Row& row, ContentPlan& plan) {
  whole_row(row).for_each_extent([&](uint64_t offset, const Extent& extent) {
    if (!extent.is_data()) return;
    extent.gaps.for_each_stretch(extent.length, [&](size_t start, size_t bytes) {
      const bool joins = !plan.regions.empty() &&
                         plan.regions.back().offset + plan.regions.back().bytes == offset + start;
      (joins ? plan.regions.back() : plan.regions.emplace_back(Region{offset + start})).bytes +=
          bytes;
    });
  });
  plan.size = row.entry->size;
}

// The rows as the tar is to have them: only what is present, and each hard-link group's content
// under the first of its names that is taken.
class TarRows {
 public:
  TarRows(const std::shared_ptr<const Archive>& archive, const Selection& selection, Report& report)
      : report_(report),
        cursor_(archive, selection.only.empty() ? CheckLevel::thorough : CheckLevel::quick, report),
        contents_(cursor_),
        rows_(cursor_, selection, &contents_, report),
        ahead_(archive, CheckLevel::quick, unheard_) {}

  std::optional<Row> next() {
    if (borrowed_ && borrowed_->entry->continues)
      return borrow(ahead_.next().value(), borrowed_->entry->path);
    borrowed_.reset();
    while (std::optional<Row> row = rows_.next()) {
      if (!row->entry->continues) report_status(*row->entry, report_);
      if (row->entry->start == 0) takes_entry_ = begin_entry(*row);
      if (takes_entry_) return row;
    }
    return std::nullopt;
  }

  // Of the entry that the last row belongs to.
  const std::shared_ptr<const ContentPlan>& content() const { return content_; }

 private:
  bool begin_entry(Row& row) {
    const std::shared_ptr<const Entry> entry = row.entry;
    if (!entry->is_present()) return false;
    if (entry->type == format::EntryType::socket) {
      report_.problem(ProblemKind::notice, entry->path,
                      "it is left out: a tar cannot hold a socket");
      return false;
    }
    if (entry->leader.empty()) {
      if (!plan_content(row)) return false;
      if (entry->leads_group) first_names_[path_key(entry->path)] = entry->path;
      return true;
    }

    const auto [first, is_first] = first_names_.try_emplace(path_key(entry->leader), entry->path);
    content_ = std::make_shared<ContentPlan>();
    if (!is_first || entry->type != format::EntryType::file) {
      auto link = std::make_shared<Entry>(*entry);
      link->leader = is_first ? "" : first->second;
      row.entry = std::move(link);
      return true;
    }
    const std::optional<Row> leader = ahead_.find(entry->leader);
    if (!leader || !leader->entry->leads_group || !leader->entry->has_content() ||
        !plan_content(*leader))
      throw_for_file(entry->path, std::string(kLeaderLost));
    row = borrow(ahead_.find(entry->leader).value(), entry->path);
    return true;
  }

  // A header has the size and the holes, which a large file's first row does not know. False if the
  // file turns out to be absent.
  bool plan_content(Row row) {
    const auto plan = std::make_shared<ContentPlan>();
    content_ = plan;
    if (!row.entry->has_content()) return true;
    add_regions(row, *plan);
    if (row.entry->continues) ahead_.seek({row.entry->path, row.entry->size});
    while (row.entry->continues) {
      const std::optional<Row> next = ahead_.next();
      if (!next || next->entry->path != row.entry->path || next->entry->start != row.entry->size)
        throw_for_file(row.entry->path, "a part of it is missing");
      row = *next;
      add_regions(row, *plan);
    }
    return row.entry->is_present();
  }

  Row borrow(Row row, std::string path) {
    auto renamed = std::make_shared<Entry>(*row.entry);
    renamed->path = std::move(path);
    row.entry = std::move(renamed);
    return borrowed_.emplace(std::move(row));
  }

  Report& report_;
  Report unheard_;  // What `ahead_` meets is met again, or is thrown.
  RowCursor cursor_;
  ContentFinder contents_;
  SelectedRows rows_;
  RowCursor ahead_;
  std::map<std::string, std::string> first_names_;  // By the leader's key.
  std::optional<Row> borrowed_;  // The last row of a leader that is not taken itself.
  std::shared_ptr<const ContentPlan> content_;
  bool takes_entry_ = false;
};

void render(const Step& step, PieceReader& pieces, Job& job) {
  const Slice& slice = step.slice;
  if (slice.is_first) {
    if (const size_t at =
            append_headers(slice.entry(), slice.row.segment->page, *step.content, job.bytes))
      job.waiting_at = at;
  }
  for (const Extent& extent : slice.extents) {
    if (extent.kind == Extent::Kind::lost) format::throw_damaged("a part of it is lost");
    if (!extent.is_data()) continue;
    const ByteView piece = pieces.read(extent, slice.row.segment.get());
    const size_t before = job.bytes.size();
    append_kept_bytes(piece, extent.gaps, job.bytes);
    // Before the last block of this piece.
    if (job.bytes.size() != before)
      job.waiting_at = before + (job.bytes.size() - before - 1) / kBlockBytes * kBlockBytes;
  }
  if (slice.is_last) append_padding(step.content->data_bytes(), job.bytes);
}

void spare_archives(const Target& target) {
  if (!target.existing || target.in_place) return;
  const std::optional<ArchiveFile> file =
      io::or_fail("cannot check " + target.name, [&] { return open_archive_file(target.path); });
  if (file && (file->is_locked() || file->looks_like_archive()))
    refuse(target.name + " is an archive, which a tar never replaces");
}

}  // namespace

ExportResult export_tar(const ExportOptions& options, Report& report) {
  const size_t threads = choose_threads(options.read.threads);
  const Target target = examine_new_target(options.tar, options.force);
  spare_archives(target);
  TarOutput output(target, options.sync);
  const std::shared_ptr<const Archive> archive = open_seekable_archive(options.read, report);
  if (options.selection.takes_all() && archive->summary().totals)
    report.bytes_total = archive->summary().totals->bytes;

  TarRows rows(archive, options.selection, report);
  // The slicer may take a row that it keeps for the next job.
  std::deque<std::shared_ptr<const ContentPlan>> contents;
  Slicer slicer([&] {
    std::optional<Row> row = rows.next();
    if (row && row->entry->start == 0) contents.push_back(rows.content());
    return row;
  });
  std::vector<Slice> slices;
  std::vector<Job> jobs(token_count(threads));
  std::deque<PieceReader> workers;
  while (workers.size() < threads) workers.emplace_back(*archive);
  ExportResult result;

  const auto plan = [&](size_t token) {
    if (!slicer.fill(slices)) return false;
    for (Slice& slice : slices) {
      const bool is_last = slice.is_last;
      jobs[token].steps.push_back({std::move(slice), contents.front()});
      if (is_last) contents.pop_front();
    }
    return true;
  };
  const auto work = [&](size_t token, size_t worker) {
    for (const Step& step : jobs[token].steps) {
      if (const auto damage = damage_in([&] { render(step, workers[worker], jobs[token]); }))
        throw_for_file(step.slice.entry().path, damage->detail);
    }
  };
  const auto commit = [&](size_t token) {
    Job& job = jobs[token];
    output.write(job.bytes.view(), std::exchange(job.waiting_at, std::nullopt));
    for (const Step& step : job.steps) {
      result.bytes += step.slice.bytes();
      if (!step.slice.is_last) continue;
      ++result.entries;
      report.entry(step.slice.entry().path);
    }
    report.bytes_done = result.bytes;
    job.steps.clear();
    job.bytes.clear();
  };
  result.stats = run_pipeline(threads, {plan, work, commit});
  if (report.outcome() >= Outcome::damaged) return result;
  result.tar_bytes = output.finish(report);
  return result;
}

}  // namespace harc::tar
