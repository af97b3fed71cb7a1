#include "archiver/recover/protect.h"

#include <fcntl.h>

#include "archiver/archive/archive.h"
#include "archiver/archive/parity/ownership.h"
#include "archiver/archive/parity/with_parity.h"
#include "archiver/encryption/age_start.h"
#include "archiver/encryption/keyring.h"
#include "archiver/encryption/public_summary.h"
#include "archiver/fs/metadata.h"
#include "archiver/fs/paths.h"
#include "archiver/read/verify.h"
#include "archiver/recover/scrub.h"
#include "archiver/run/threads.h"

namespace harc {
namespace {

void check_locked_file(const ArchiveFile& file, Report& report) {
  try {
    file.require_unlocked();
  } catch (const MissingKey&) {
    Buffer taken;
    check_public_stanza(read_age_start(file.bytes(), taken).value().header);
    const std::optional<format::Summary> summary = file.any_summary();
    if (summary && !summary->totals)
      report.problem(ProblemKind::damaged, "",
                     "the archive is truncated, or other bytes follow its end");
  }
}

// It is the only witness for an encrypted archive whose key is elsewhere.
void check_by_old_parity(const std::shared_ptr<const FileSource>& input,
                         const std::optional<FoundParity>& old, Report& report) {
  if (!old || !old->facts) return;
  const std::unique_ptr<MendedFile> file = open_mended(input, *old);
  if (parity_is_own(*file, Scrutiny::ends) && scrub(*file, report).found_damage())
    report.problem(ProblemKind::damaged, "",
                   "the archive no longer matches its parity; run 'harc repair'");
}

}  // namespace

std::shared_ptr<const FileSource> open_regular_input(const std::string& path) {
  std::shared_ptr<const FileSource> input = path == "-" ? nullptr : open_input(path);
  if (!input || !input->size()) refuse(input_name(path) + " is no regular file");
  return input;
}

bool check_own_bytes(const ArchiveFile& file, const ReadOptions& options, Report& report) {
  if (file.is_locked()) {
    check_locked_file(file, report);
    return false;
  }
  // What the archive records of the day it was made is no damage to it.
  Report damage;
  damage.on_problem = [&](const Problem& problem) {
    if (outcome_of(problem.kind) >= Outcome::damaged)
      report.problem(problem.kind, problem.path, problem.detail);
  };
  verify(std::make_shared<Archive>(file, options, damage, Archive::Purpose::own_bytes),
         choose_threads(options.threads), damage, VerifyScope::own_checksums);
  return true;
}

void write_parity(const FileSource& archive, const Target& target, const parity::Shape& shape,
                  const ProtectOptions& options, Report& report) {
  const io::Stat& status = archive.status();
  ParityOutput output(target, shape, status.st_mode & DEFFILEMODE, options.sync,
                      choose_threads(options.read.threads));
  output.output().give_to_owner_of(status);
  report.bytes_done = 0;
  report.bytes_total = *archive.size();
  const std::string name = input_name(options.read.archive);
  Buffer chunk(kMaxBlockBytes / 4);
  while (const size_t count = io::or_fail("cannot read " + name, [&] {
           return archive.read_at(report.bytes_done, chunk.span());
         })) {
    output.write(chunk.view().first(count));
    report.bytes_done += count;
  }
  output.flush();
  check_unchanged(archive, options.read.archive);
  output.publish(report);
}

void check_unchanged(const FileSource& archive, const std::string& path) {
  const std::optional<io::Stat> now = io::or_fail(
      "cannot read " + input_name(path), [&] { return io::stat_at(AT_FDCWD, path.c_str(), 0); });
  const io::Stat& before = archive.status();
  if (!now || now->st_size != before.st_size || time_of(now->st_mtim) != time_of(before.st_mtim))
    refuse(input_name(path) + " was changed, replaced or deleted during the run");
}

std::optional<ProtectResult> protect(const ProtectOptions& options, Report& report) {
  const std::string& path = options.read.archive;
  const std::shared_ptr<const FileSource> input = open_regular_input(path);
  const Target target = examine_parity_target({input_name(path), follow_links(path)},
                                              options.read.parity_file, options.force);

  ReadOptions reading = options.read;
  reading.uses_parity = false;
  io::or_fail("cannot check " + input_name(path), [&] {
    const ArchiveFile file(input, path, reading);
    const bool has_old_parity = target.existing && !target.in_place;
    if (has_old_parity && (file.is_locked() || !file.looks_like_archive()))
      check_by_old_parity(input, find_parity(path, target.path), report);
    if (report.outcome() < Outcome::damaged) check_own_bytes(file, reading, report);
  });
  if (report.outcome() >= Outcome::damaged) return std::nullopt;

  const parity::Layout layout{parity::shape_for(options.percent), *input->size()};
  write_parity(*input, target, layout.shape, options, report);
  return ProtectResult{target.path, layout.bytes, layout.parity_bytes()};
}

}  // namespace harc
