#include "archiver/recover/repair.h"

#include <fcntl.h>
#include <fmt/format.h>

#include "archiver/archive/parity/ownership.h"
#include "archiver/archive/parity/with_parity.h"
#include "archiver/fs/changes.h"
#include "archiver/fs/paths.h"
#include "archiver/parity/parity_name.h"
#include "archiver/recover/protect.h"
#include "core/base/escape.h"

namespace harc {
namespace {

using parity::kSectorBytes;

class Repairer {
 public:
  Repairer(const RepairOptions& options, Report& report)
      : options_(options), path_(options.read.archive), report_(report), parity_(usable_parity()) {}

  RepairResult run() {
    open();
    // A sound archive is not read twice.
    if (!parity_is_own(*file_, Scrutiny::ends)) refuse_foreign();
    result_ = {parity_.path, *file_->size(), scrub(*file_, report_)};
    const Scrub& found = result_.found;
    if (found.found_damage() && !parity_is_own(*file_, Scrutiny::records)) refuse_foreign();

    // A sector without a checksum counts as mended if the others confirm what it holds.
    uint64_t doubtful = 0;
    for_each_unsound(*file_, found, [&](SectorRun& run, size_t i) {
      if (!file_->mender().mend(run, i))
        ++(run.states[i] == SectorState::unchecked ? doubtful : result_.lost_sectors);
    });

    if (options_.dry_run) {
      report_what_would_be_done();
    } else if (found.found_damage() || found.unchecked_sectors != doubtful) {
      write_archive();
    }
    if (result_.lost_sectors != 0) {
      report_losses();
    } else if (!found.parity_is_sound && !options_.dry_run &&
               (doubtful == 0 || is_sound_by_itself())) {
      rewrite_parity();
    }
    return result_;
  }

 private:
  FoundParity usable_parity() const {
    open_regular_input(path_);
    std::optional<FoundParity> parity = find_parity(path_, options_.read.parity_file);
    if (!parity)
      refuse(input_name(path_) + " has no parity: cannot read " + quote(parity_path_for(path_)) +
             "; --parity-file names one that is elsewhere");
    if (!parity->facts)
      refuse(
          quote(parity->path) +
          " is no parity file, or nothing is left of it; 'harc protect --force' makes a new one");
    return std::move(*parity);
  }

  [[noreturn]] void refuse_foreign() const {
    refuse(quote(parity_.path) + " is the parity of another archive than " + input_name(path_) +
           ", so nothing was changed");
  }

  void open() {
    file_.reset();
    input_ = open_regular_input(path_);
    file_ = open_mended(input_, parity_);
  }

  void report_what_would_be_done() {
    const Scrub& found = result_.found;
    if (found.found_damage() && result_.lost_sectors == 0) {
      report_.problem(
          ProblemKind::mended, "",
          found.damaged_sectors == 0
              ? "other bytes follow the archive's end; 'harc repair' will cut them off"
              : fmt::format(
                    "{} of its sectors of 4 KiB are damaged; 'harc repair' will mend them all",
                    found.damaged_sectors));
    }
    if (!found.parity_is_sound)
      report_.problem(
          ProblemKind::mended, "",
          quote(parity_.path) +
              " is damaged; 'harc repair' will write it anew if the archive can be shown sound");
  }

  // In place, only sectors that are bad already are written, so a crash makes nothing worse and a
  // full disk hardly matters. A copy is for what cannot be written, or should not be trusted again.
  void write_archive() {
    const Scrub& found = result_.found;
    const bool is_shifted = file_->sectors().lost_start() != 0;
    if (result_.lost_sectors != 0) {
      // A copy would give up on unreadable sectors, which ddrescue may still get.
      if (!is_shifted) write_in_place();
      return;
    }
    if (is_shifted || found.unreadable_sectors != 0 || !write_in_place()) write_copy();

    open();
    io::drop_cache(input_->descriptor());
    if (scrub(*file_, report_).found_damage())
      report_.problem(
          ProblemKind::damaged, "",
          "the archive was mended, but does not read back right; its disk may be failing");
  }

  bool write_in_place() try {
    check_unchanged(*input_, path_);
    io::File file = io::open(AT_FDCWD, path_.c_str(), O_WRONLY);
    const uint64_t size = *file_->size();
    for_each_unsound(*file_, result_.found, [&](SectorRun& run, size_t i) {
      const uint64_t offset = (run.first + i) * kSectorBytes;
      const bool would_leave_hole = result_.lost_sectors != 0 && offset >= input_->size();
      if (!would_leave_hole && file_->mender().mend(run, i))
        io::write_at(file.get(), offset,
                     {run.sector(i), std::min<uint64_t>(kSectorBytes, size - offset)});
    });
    if (input_->size() > size && result_.lost_sectors == 0)
      io::must(io::truncate(file.get(), size), "set the size");
    if (options_.sync) io::sync(file.get());
    file.close();
    return true;
  } catch (const io::SystemError& error) {
    if (error.code() == ENOSPC || error.code() == EDQUOT) throw;
    open();
    return false;
  }

  void write_copy() {
    const Target target = examine_target(path_, false);
    Output output(target, input_->status().st_mode & ACCESSPERMS, options_.sync);
    output.give_to_owner_of(input_->status());
    SectorRun run;
    constexpr uint64_t kAtOnce = 256;
    const parity::Layout& layout = file_->parity().layout();
    for (uint64_t first = 0; first < layout.sectors(); first += kAtOnce) {
      file_->sectors().read(first, std::min(kAtOnce, layout.sectors() - first), run);
      for (size_t i = 0; i < run.states.size(); ++i) {
        if (run.states[i] != SectorState::sound && !file_->mender().mend(run, i) &&
            run.states[i] != SectorState::unchecked)
          refuse(target.name + " has got worse during the run, and was not replaced");
      }
      output.write(run.bytes.view().first(
          std::min<uint64_t>(run.bytes.size(), layout.bytes - first * kSectorBytes)));
    }
    output.flush();
    check_unchanged(*input_, path_);
    // SMB deletes a file that is open when it is replaced.
    file_.reset();
    input_.reset();
    output.publish(report_);
    output.sweep();
  }

  void report_losses() {
    report_.problem(ProblemKind::damaged, "",
                    fmt::format("{} of its {} damaged sectors of 4 KiB are beyond its parity",
                                result_.lost_sectors, result_.found.damaged_sectors));
    file_.reset();
    try {
      if (!check_own_bytes(ArchiveFile(open_regular_input(path_), path_, options_.read),
                           options_.read, report_))
        report_.problem(ProblemKind::notice, "",
                        "with its secret key, harc can tell which files that costs");
    } catch (const Error& error) {
      report_.problem(ProblemKind::damaged, "", error.what());
    }
  }

  // Where the parity file has lost its checksums, only the archive's own can vouch for it.
  bool is_sound_by_itself() {
    ReadOptions reading = options_.read;
    reading.uses_parity = false;
    if (!check_own_bytes(ArchiveFile(input_, path_, reading), reading, report_))
      report_.problem(ProblemKind::damaged, "",
                      "too much of the parity is lost to tell whether the archive is sound; give "
                      "its secret key with -i");
    return report_.outcome() < Outcome::damaged;
  }

  void rewrite_parity() {
    if (report_.outcome() >= Outcome::damaged) return;
    file_.reset();
    write_parity(*input_, examine_target(parity_.path, false), parity_.facts->shape,
                 {.read = options_.read, .sync = options_.sync}, report_);
  }

  const RepairOptions& options_;
  const std::string& path_;
  Report& report_;
  FoundParity parity_;
  std::shared_ptr<const FileSource> input_;
  std::unique_ptr<MendedFile> file_;
  RepairResult result_;
};

}  // namespace

RepairResult repair(const RepairOptions& options, Report& report) {
  return io::or_fail("cannot repair " + input_name(options.read.archive),
                     [&] { return Repairer(options, report).run(); });
}

}  // namespace harc
