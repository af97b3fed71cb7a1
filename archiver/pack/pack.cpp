#include "archiver/pack/pack.h"

#include <zstd.h>

#include <thread>

#include "archiver/encryption/keyring.h"
#include "archiver/fs/metadata.h"
#include "archiver/fs/paths.h"
#include "archiver/fs/spool.h"
#include "archiver/pack/disk/walked_source.h"
#include "archiver/pack/publish/archive_output.h"
#include "archiver/pack/publish/guards.h"
#include "archiver/pack/publish/identity.h"
#include "archiver/pack/publish/publishing.h"
#include "archiver/pack/stages/batcher.h"
#include "archiver/pack/stages/committer.h"
#include "archiver/read/row_status.h"
#include "archiver/read/verify.h"
#include "archiver/run/pipeline.h"
#include "archiver/run/problem_text.h"
#include "archiver/run/threads.h"
#include "core/base/escape.h"
#include "core/format/path.h"

namespace harc {
namespace {

void refuse_if(bool wrong, const std::string& message) {
  if (wrong) throw Error(Error::Kind::usage, message);
}

std::unique_ptr<EarlierArchive> open_earlier(const PackOptions& options, const Target& target,
                                             const format::Hash128& series, Report& report) {
  if (options.reuse == options.archive && !target.existing) {
    report.problem(ProblemKind::notice, "",
                   target.name + " does not exist yet, so nothing is reused");
    return nullptr;
  }
  if (options.since.empty() && options.reuse.empty()) return nullptr;
  return std::make_unique<EarlierArchive>(options, series, report);
}

PackResult dry_run(EntrySource& source, const ShrinkGuard& guard, Report& report) {
  format::Summary summary{.totals = format::Totals{}};
  bool has_streams = false;
  while (const std::optional<Task> task = source.next()) {
    format::count_row(task->row, summary);
    report_status(task->row, report);
    if (task->row.is_present()) report.entry(task->row.path);
    has_streams = has_streams || task->is_stream;
  }
  const format::Totals& totals = *summary.totals;
  // The size of a stream is not known without reading it.
  if (!has_streams) guard.check(totals);
  return {.entries = totals.entries, .bytes = totals.bytes, .stops = source.finish()};
}

PackResult write_segments(PackContext& context, ArchiveWriter& writer, CatalogCompanion& catalog,
                          size_t threads) {
  const auto feed = [&] {
    std::optional<Task> task = context.source.next();
    if (task && context.earlier != nullptr) context.earlier->add_previous(*task);
    return task;
  };
  Batcher batcher(context, feed, false);
  // A worker holds a file and a solid block, and its tokens hold blocks.
  const Width width(
      threads,
      ((context.options.solid ? 4 : 3) + (context.earlier != nullptr ? 3 : 0)) * kMaxBlockBytes,
      [&] { return context.source.storage(); });
  std::vector<Batch> batches(width.tokens());
  std::deque<BatchEncoder> encoders;
  while (encoders.size() < width.workers) encoders.emplace_back(context);
  Committer committer(context, writer, catalog);
  const Stats stats = run_pipeline(
      width, {[&](size_t token) { return batcher.fill(batches[token]); },
              [&](size_t token, size_t worker) { encoders[worker].encode(batches[token]); },
              [&](size_t token) { committer.commit(batches[token]); }});
  committer.finish();
  return {.bytes_read = committer.bytes_read(), .stats = stats};
}

void read_back(const ArchiveOutput& output, const Target& target, const EarlierArchive* base,
               size_t threads) {
  Report findings;
  findings.on_problem = [](const Problem& problem) {
    if (outcome_of(problem.kind) < Outcome::damaged) return;
    throw Error(Error::Kind::invalid, path_and_detail(problem));
  };
  // Parity beside the target belongs to the archive that is being replaced.
  const ReadOptions own{.keys = std::make_shared<Keyring>(), .uses_parity = false};
  output.lend_key(*own.keys);
  const ArchiveFile file = io::or_fail("cannot read back " + target.name, [&] {
    return ArchiveFile(output.file().open_to_read(), target.path, own);
  });
  try {
    if (file.is_locked() || !file.final_summary()) refuse("its end cannot be read back");
    const bool has_bases = base != nullptr && base->can_read_bases();
    verify(std::make_shared<Archive>(
               file, has_bases ? base->reading() : ReadOptions(), findings,
               has_bases ? Archive::Purpose::reading : Archive::Purpose::own_bytes),
           threads, findings, has_bases ? VerifyScope::with_bases : VerifyScope::own_blocks);
  } catch (const Error& error) {
    // Only in an increment can it be an earlier archive that is damaged.
    const bool blames_base = base != nullptr && error.kind() != Error::Kind::failed;
    throw Error(blames_base ? Error::Kind::invalid : Error::Kind::failed,
                target.name + " failed its verification and was not published: " + error.what());
  }
}

}  // namespace

void check_archive_options(const PackOptions& options) {
  refuse_if(options.archive.empty(), "the archive's name is empty");
  refuse_if(options.verify && options.archive == "-",
            "--verify cannot read back an archive that goes to standard output");
  refuse_if(options.level < ZSTD_minCLevel() || options.level > ZSTD_maxCLevel(),
            "zstd's levels end at " + std::to_string(ZSTD_maxCLevel()));
  refuse_if(options.archive_mode > 0777, "an archive's mode is at most 777");
  refuse_if(options.reproducible && options.encryption,
            "--reproducible excludes encryption, which gives other bytes each time");
  check_encryption(options.encryption);
  refuse_if(!(options.parity_percent >= 0 && options.parity_percent <= 100),
            "parity takes from 0 to 100 percent");
  refuse_if(options.parity_percent != 0 && options.archive == "-" && options.parity_file.empty(),
            "the parity of an archive on standard output needs --parity-file");
  refuse_if(options.parity_file == "-", "--parity-file takes a file");
}

void check_options(const PackOptions& options) {
  const SourceOptions& source = options.source;
  refuse_if(source.sources.empty() && source.streams.empty() && !source.files_from,
            "nothing to pack: name a source and then the archive");
  check_archive_options(options);
  refuse_if(!options.since.empty() && !options.reuse.empty(),
            "--since and --reuse exclude each other");
  refuse_if(
      options.reproducible && !(options.since.empty() && options.reuse.empty()),
      "--reproducible excludes --since and --reuse, whose bytes depend on an earlier archive");
  refuse_if(options.reproducible && !options.catalog.empty(),
            "--reproducible excludes --catalog, since such an archive cannot be a base");
  refuse_if(options.catalog == "-",
            "--catalog takes a file; harc catalog can write to standard output");
  for (const StreamSource& stream : source.streams) {
    const std::string path = format::normalize(stream.name);
    refuse_if(path.empty() || format::path_fault(path) != nullptr,
              quote(stream.name) + " cannot be the name of a stored file");
  }
}

PackResult pack(const PackOptions& options, Report& report) {
  check_options(options);
  choose_threads(options.threads);  // Raises the limit on open files, which the sources may need.
  check_requirements(options);
  if (options.encryption) encrypt_spools();
  WalkedSource source(options, report);
  return pack_entries(source, options, report);
}

PackResult pack_entries(EntrySource& source, const PackOptions& options, Report& report) {
  const size_t threads = choose_threads(options.threads);
  ToolPool<format::BlockEncoder> encoders(threads, default_kernel(), options.level);
  PackContext context{options, report, source, encoders};
  const Target target = examine_target(options.archive, options.force);
  if (options.verify && target.in_place)
    throw Error(Error::Kind::failed, "--verify cannot read back " + target.name);
  ArchiveOutput output(options, target, source);
  lock_target(target, options.force);  // A refusal costs less now than at the end.

  format::Summary summary = summary_of(options, source, current_time());
  std::unique_ptr<EarlierArchive> earlier = open_earlier(options, target, summary.series, report);
  context.earlier = earlier.get();
  if (context.is_increment()) summary.bases = earlier->chain().list();
  check_replacement(target, options, source, summary, earlier.get(), report);
  const ShrinkGuard shrink_guard(options, target, summary, earlier.get());
  CatalogCompanion catalog(options, target, source);
  if (options.dry_run) return dry_run(source, shrink_guard, report);

  sweep_archive_leftovers(target, summary.series, SweepTime::before_writing);
  source.prepare();
  ByteSink& sink = output.open(summary, threads);
  const format::Origin origin = origin_of(options, source);
  ArchiveWriter writer(sink, output.file().folder(), summary, origin);
  catalog.start(origin, earlier ? earlier->catalog() : nullptr);
  PackResult result = write_segments(context, writer, catalog, threads);

  // A disk can go away during the run, too. Without its end, not even a pipe has got an archive.
  check_requirements(options);
  result.stops = source.finish();
  shrink_guard.check(writer.totals());
  if (context.is_increment() && earlier->has_base_at_hand())
    check_base_remains(earlier->catalog() != nullptr ? "" : options.since,
                       earlier->chain().list()[0], earlier->reading());
  if (result.stops && format::can_record(*result.stops)) {
    writer.record_stops(*result.stops);
  } else if (result.stops) {
    report.problem(ProblemKind::notice, "", "too many folders were passed over to record them");
  }
  const double finish_started = thread_cpu_seconds();
  result.archive_bytes = output.finish(writer);
  shrink_guard.check_size(result.archive_bytes);
  catalog.finish(writer);
  result.stats.finish_seconds = thread_cpu_seconds() - finish_started;
  if (options.verify)
    read_back(output, target, context.is_increment() ? earlier.get() : nullptr, threads);
  // By now another run may have built on what is there, or may be doing so.
  const Target present = examine_target(target.path, options.force);
  if (!context.is_increment()) earlier.reset();  // It may hold a lock on the target.
  const io::File lock = lock_target(present, options.force);
  Report told_already;
  check_replacement(present, options, source, summary, earlier.get(), told_already);
  output.publish(report);
  earlier.reset();
  catalog.publish(report);
  sweep_archive_leftovers(target, summary.series, SweepTime::after_publishing);

  result.entries = writer.totals().entries;
  result.bytes = writer.totals().bytes;
  result.payload_bytes = writer.totals().payload_bytes;
  return result;
}

}  // namespace harc
