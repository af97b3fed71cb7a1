#include "archiver/read/verify.h"

#include "archiver/archive/piece_reader.h"
#include "archiver/read/row_status.h"
#include "archiver/read/selected_rows.h"
#include "archiver/read/slicer.h"
#include "archiver/run/pipeline.h"
#include "archiver/run/threads.h"

namespace harc {
namespace {

struct CheckedSlices {
  std::vector<Slice> slices;
  std::vector<std::optional<Damage>> damage;  // For each slice.
};

// Turns checked slices, in order, into one verdict for each name.
class Tally {
 public:
  explicit Tally(Report& report) : report_(report) {}

  void add(const Slice& slice, const std::optional<Damage>& damage) {
    if (!file_damage_) file_damage_ = damage;
    report_.bytes_done += slice.bytes();
    if (!slice.is_last) return;
    const format::Entry& entry = slice.entry();
    std::optional<Damage> verdict = std::exchange(file_damage_, std::nullopt);
    leaders_.note(entry, verdict);
    if (follows_leader(entry) && entry.is_present()) {
      const std::optional<Damage>* leader = leaders_.of(entry);
      verdict = leader != nullptr ? *leader : Damage{.detail = std::string(kLeaderLost)};
    }
    report_status(entry, report_);
    if (verdict) {
      report_.problem(verdict->kind, entry.path, verdict->detail);
    } else if (entry.is_present()) {
      report_.entry(entry.path);
      ++result.entries;
      if (entry.has_content()) result.bytes += entry.size;
    }
  }

  VerifyResult result;

 private:
  Report& report_;
  std::optional<Damage> file_damage_;
  LeaderFacts<std::optional<Damage>> leaders_;
};

}  // namespace

VerifyResult verify(std::shared_ptr<const Archive> archive, size_t threads, Report& report,
                    VerifyScope scope) {
  RowCursor cursor(std::move(archive), CheckLevel::thorough, report);
  if (cursor.summary().totals) report.bytes_total = cursor.summary().totals->bytes;
  SelectedRows rows(cursor, {}, nullptr, report);
  Slicer slicer([&] { return rows.next(); });
  const Width width = width_for_reading(*cursor.archive(), threads, Storage::memory);
  Decoders decoders(threads, default_kernel());
  std::vector<CheckedSlices> jobs(width.tokens());
  std::deque<PieceReader> workers;
  while (workers.size() < width.workers) workers.emplace_back(*cursor.archive(), &decoders);
  Tally tally(report);

  const auto check = [&](size_t token, size_t worker) {
    CheckedSlices& job = jobs[token];
    job.damage.clear();
    for (const Slice& slice : job.slices) {
      job.damage.push_back(damage_in([&] {
        for (const format::Extent& extent : slice.extents) {
          if (!extent.is_data()) continue;
          if (scope == VerifyScope::own_checksums) {
            workers[worker].check_own_checksum(extent, slice.row.segment.get());
          } else if (scope == VerifyScope::own_blocks) {
            workers[worker].check_own_block(extent, slice.row.segment.get());
          } else {
            workers[worker].read(extent, slice.row.segment.get());
          }
        }
      }));
    }
  };
  const auto count = [&](size_t token) {
    CheckedSlices& job = jobs[token];
    for (size_t i = 0; i < job.slices.size(); ++i) tally.add(job.slices[i], job.damage[i]);
    job.slices.clear();
  };
  const Stats stats = run_pipeline(
      width, {[&](size_t token) { return slicer.fill(jobs[token].slices); }, check, count});
  tally.result.stats = stats;
  return tally.result;
}

VerifyResult verify(const ReadOptions& options, Report& report) {
  const size_t threads = choose_threads(options.threads);
  return verify(open_archive(options, report), threads, report);
}

}  // namespace harc
