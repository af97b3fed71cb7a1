#include "archiver/pack/pack.h"

#include <zstd.h>

#include <thread>

#include "archiver/fs/metadata.h"
#include "archiver/fs/paths.h"
#include "archiver/pack/batcher.h"
#include "archiver/pack/committer.h"
#include "archiver/pack/guards.h"
#include "archiver/pack/identity.h"
#include "archiver/pack/publishing.h"
#include "archiver/pack/walker.h"
#include "archiver/read/row_status.h"
#include "archiver/read/verify.h"
#include "archiver/run/pipeline.h"
#include "archiver/run/threads.h"
#include "core/base/escape.h"
#include "core/format/path.h"

namespace harc {
namespace {

std::unique_ptr<History> open_history(const PackOptions& options, const Target& target,
                                      Report& report) {
  if (options.reuse == options.archive && !target.existing) {
    report.problem(ProblemKind::notice, "",
                   target.name + " does not exist yet, so nothing is reused");
    return nullptr;
  }
  if (options.since.empty() && options.reuse.empty()) return nullptr;
  return std::make_unique<History>(options, report);
}

// Walks the sources, and tells `visit` of each entry as a pack would store it.
template <typename Visit>
format::Summary tally(const Sources& sources, Report& report, Visit visit) {
  format::Summary summary{.totals = format::Totals{}};
  Walker walker(sources, report);
  LinkFinder links;
  while (std::optional<Found> found = walker.next()) {
    Task task{std::move(*found)};
    links.assign(task);
    const format::Entry row = row_of(task);
    format::count_row(row, summary);
    if (!visit(row)) break;
  }
  summary.stops = walker.stops();
  return summary;
}

PackResult rehearse(const Sources& sources, const ShrinkGuard& guard, Report& report) {
  const format::Summary summary = tally(sources, report, [&](const format::Entry& row) {
    report_status(row, report);
    if (row.is_present()) report.entry(row.path);
    return true;
  });
  const format::Totals& totals = *summary.totals;
  // The size of a stream is not known without reading it.
  if (std::ranges::count(sources.starts, Start::Kind::stream, &Start::kind) == 0)
    guard.check(totals);
  return {.entries = totals.entries, .bytes = totals.bytes, .stops = *summary.stops};
}

std::jthread start_estimate(const Sources& sources, Report& report) {
  return try_start_thread([&](const std::stop_token& stop) {
    try {
      Report ignored;
      report.bytes_total = tally(sources, ignored, [&](const format::Entry&) {
                             return !stop.stop_requested();
                           }).totals->bytes;
    } catch (const std::exception&) {
      return;  // The real walk meets the same trouble, and reports it.
    }
  });
}

PackResult write_segments(PackContext& context, const Sources& sources, History* history,
                          ArchiveWriter& writer, size_t threads) {
  const std::jthread estimate =
      context.options.estimate_total ? start_estimate(sources, context.report) : std::jthread();
  Walker walker(sources, context.report);
  LinkFinder links(context.options.archive == "-" ? "" : folder_of(context.options.archive));
  if (context.options.reproducible) links.count_links_in(sources);
  const auto feed = [&]() -> std::optional<Task> {
    std::optional<Found> found = walker.next();
    if (!found) return std::nullopt;
    Task task{std::move(*found)};
    links.assign(task);
    if (history != nullptr && S_ISDIR(task.found.stat.st_mode)) history->note_directory(task.found);
    if (history != nullptr && task.has_content()) task.previous = history->previous_of(task.found);
    return task;
  };
  Batcher batcher(context, feed, false);
  std::vector<Batch> batches(token_count(threads));
  std::deque<BatchEncoder> encoders;
  while (encoders.size() < threads) encoders.emplace_back(context);
  Committer committer(context, writer);

  const Stats stats = run_pipeline(
      threads, {[&](size_t token) { return batcher.fill(batches[token]); },
                [&](size_t token, size_t worker) { encoders[worker].encode(batches[token]); },
                [&](size_t token) { committer.commit(batches[token]); }});
  return {.bytes_read = committer.bytes_read(), .stops = walker.stops(), .stats = stats};
}

void read_back(const Output& output, const Target& target, const History* base, size_t threads) {
  Report findings;
  findings.on_problem = [&](const Problem& problem) {
    if (outcome_of(problem.kind) < Outcome::damaged) return;
    throw Error(base != nullptr ? Error::Kind::invalid : Error::Kind::failed,
                target.name + " failed its verification and was not published: " +
                    (problem.path.empty() ? "" : quote(problem.path) + ": ") + problem.detail);
  };
  const ArchiveFile file = io::or_fail("cannot read back " + target.name, [&] {
    return ArchiveFile(output.open_to_read(), target.path);
  });
  if (!file.final_summary())
    refuse(target.name +
           " failed its verification and was not published: its end cannot be read back");
  verify(
      std::make_shared<Archive>(file, base != nullptr ? base->reading() : ReadOptions(), findings),
      threads, findings);
}

}  // namespace

void check_options(const PackOptions& options) {
  const auto refuse_if = [](bool wrong, const std::string& message) {
    if (wrong) throw Error(Error::Kind::usage, message);
  };
  const SourceOptions& source = options.source;
  refuse_if(source.sources.empty() && source.streams.empty() && !source.files_from,
            "nothing to pack: name a source and then the archive");
  refuse_if(options.archive.empty(), "the archive's name is empty");
  refuse_if(!options.since.empty() && !options.reuse.empty(),
            "--since and --reuse exclude each other");
  refuse_if(
      options.reproducible && !(options.since.empty() && options.reuse.empty()),
      "--reproducible excludes --since and --reuse, whose bytes depend on an earlier archive");
  refuse_if(options.verify && options.archive == "-",
            "--verify cannot read back an archive that goes to standard output");
  refuse_if(options.level < ZSTD_minCLevel() || options.level > ZSTD_maxCLevel(),
            "zstd's levels end at " + std::to_string(ZSTD_maxCLevel()));
  refuse_if(options.archive_mode > 0777, "an archive's mode is at most 777");
  for (const StreamSource& stream : source.streams) {
    const std::string path = format::normalize(stream.name);
    refuse_if(path.empty() || format::path_fault(path) != nullptr,
              quote(stream.name) + " cannot be the name of a stored file");
  }
}

PackResult pack(const PackOptions& options, Report& report) {
  check_options(options);
  const size_t threads = choose_threads(options.threads);
  PackContext context{options, report, current_time()};
  check_requirements(options);
  Sources sources = resolve_sources(options.source);
  const Target target = examine_target(options.archive, options.force);
  if (options.verify && target.in_place)
    throw Error(Error::Kind::failed, "--verify cannot read back " + target.name);
  if (target.existing && !target.in_place) {
    sources.left_out.push_back(
        {io::id_of(*target.existing), target.path, file_name_of(target.path)});
  }

  lock_target(target, options.force);  // A refusal costs less now than at the end.

  format::Summary summary = summary_of(options, sources, context.started);
  std::unique_ptr<History> history = open_history(options, target, report);
  context.history = history.get();
  if (context.is_increment()) summary.bases = history->chain().list();
  check_replacement(target, options, sources, summary, history.get());
  const ShrinkGuard shrink_guard(options, target, summary, history.get());
  if (options.dry_run) return rehearse(sources, shrink_guard, report);

  sweep_archive_leftovers(target, summary.series, SweepTime::before_writing);
  Output output(target, options.archive_mode, options.sync);
  if (const io::Stat status = output.status(); S_ISREG(status.st_mode)) {
    sources.left_out.push_back({io::id_of(status), output.path()});
  }
  ArchiveWriter writer(output, output.folder(), summary, origin_of(options, sources));
  PackResult result = write_segments(context, sources, history.get(), writer, threads);

  // A disk can go away during the run, too. Without its end, not even a pipe has got an archive.
  check_requirements(options);
  check_sources_remain(sources);
  shrink_guard.check(writer.totals());
  if (context.is_increment())
    check_base_remains(options.since, history->summary().identity,
                       history->reading().base_directories);
  if (format::can_record(result.stops)) {
    writer.record_stops(result.stops);
  } else {
    report.problem(ProblemKind::notice, "", "too many folders were passed over to record them");
  }
  const double finish_started = thread_cpu_seconds();
  writer.finish();
  output.flush();
  result.stats.finish_seconds = thread_cpu_seconds() - finish_started;
  if (options.verify)
    read_back(output, target, context.is_increment() ? history.get() : nullptr, threads);
  // By now another run may have built on what is there, or may be doing so.
  const Target present = examine_target(target.path, options.force);
  if (!context.is_increment()) history.reset();  // It may hold a lock on the target.
  const io::File lock = lock_target(present, options.force);
  check_replacement(present, options, sources, summary, history.get());
  output.publish(report);
  sweep_archive_leftovers(target, summary.series, SweepTime::after_publishing);

  result.entries = writer.totals().entries;
  result.bytes = writer.totals().bytes;
  result.payload_bytes = writer.totals().payload_bytes;
  result.archive_bytes = writer.size();
  return result;
}

}  // namespace harc
