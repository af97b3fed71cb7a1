#include "archiver/catalog/make_catalog.h"

#include "archiver/archive/piece_reader.h"
#include "archiver/catalog/catalog_writer.h"
#include "archiver/read/row_cursor.h"
#include "archiver/run/pipeline.h"
#include "archiver/run/problem_text.h"
#include "archiver/run/threads.h"
#include "archiver/write/stored_page.h"
#include "core/base/escape.h"

namespace harc {
namespace {

using format::Entry;
using format::Extent;

struct CatalogPage {
  std::shared_ptr<const Segment> segment;
  format::Page page;
  uint64_t data_offset = 0;
  Buffer stored_page;
  NewDigests digests;
};

// Gives the archive's pages again, from a cursor that checks their order and their totals.
class PageFeed {
 public:
  explicit PageFeed(RowCursor& cursor) : cursor_(cursor), upcoming_(cursor.next()) {}

  bool fill(CatalogPage& job) {
    if (!upcoming_) return false;
    job.segment = upcoming_->segment;
    while (upcoming_ && upcoming_->segment == job.segment) upcoming_ = cursor_.next();
    return true;
  }

 private:
  RowCursor& cursor_;
  std::optional<Row> upcoming_;
};

class PageDigester {
 public:
  PageDigester(const Archive& archive, Report& damage) : pieces_(archive), damage_(damage) {}

  void digest(CatalogPage& job) {
    job.page = job.segment->page;
    job.data_offset = 0;
    job.digests.clear();
    for (Entry& row : job.page.rows) {
      for (Extent& extent : row.extents) {
        if (!extent.is_data()) continue;
        const std::optional<Damage> damage = damage_in([&] {
          extent.digests = job.digests.add(pieces_.read(extent, job.segment.get()), extent.gaps);
        });
        if (damage) damage_.problem(damage->kind, row.path, damage->detail);
        if (extent.block.base != 0) continue;
        if (job.data_offset == 0) job.data_offset = extent.block.offset;
        extent.block.offset -= job.data_offset;
      }
    }
    if (!store_page(job.page, encoder_, job.stored_page))
      throw std::logic_error("a page that was read does not fit a page");
  }

 private:
  PieceReader pieces_;
  format::BlockEncoder encoder_{default_kernel()};
  Report& damage_;
};

}  // namespace

CatalogResult make_catalog(const CatalogOptions& options, Report& report) {
  const size_t threads = choose_threads(options.read.threads);
  const Target target = examine_new_target(options.catalog, options.force);
  check_catalog_target(target, true);
  const std::string name = input_name(options.read.archive);
  Report damage;
  damage.on_problem = [&](const Problem& problem) {
    if (outcome_of(problem.kind) < Outcome::damaged)
      return report.problem(problem.kind, problem.path, problem.detail);
    throw Error(problem.kind == ProblemKind::damaged ? Error::Kind::damaged : Error::Kind::invalid,
                "cannot make a catalog of " + name + ": " + path_and_detail(problem));
  };
  RowCursor cursor(open_archive(options.read, damage), CheckLevel::thorough, damage);
  if (cursor.summary().totals) report.bytes_total = cursor.summary().totals->bytes;
  CatalogWriter writer(target, options.sync);
  writer.start(cursor.origin());

  PageFeed feed(cursor);
  std::vector<CatalogPage> jobs(token_count(threads));
  std::deque<PageDigester> workers;
  while (workers.size() < threads) workers.emplace_back(*cursor.archive(), damage);
  const auto commit = [&](size_t token) {
    const CatalogPage& job = jobs[token];
    writer.add_page(job.page, job.stored_page.view(), job.data_offset, job.digests);
    for (const Entry& row : job.page.rows)
      report.bytes_done += row.has_content() ? row.size - row.start : 0;
  };
  const Stats stats = run_pipeline(
      threads, {[&](size_t token) { return feed.fill(jobs[token]); },
                [&](size_t token, size_t worker) { workers[worker].digest(jobs[token]); }, commit});

  const format::Totals totals = cursor.summary().totals.value();
  const uint64_t size =
      writer.finish(cursor.summary(), cursor.archive_bytes(), options.read.archive,
                    cursor.archive()->file().is_encrypted());
  writer.publish(report);
  return {totals.entries, totals.bytes, size, stats};
}

}  // namespace harc
