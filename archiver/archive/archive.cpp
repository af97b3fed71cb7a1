#include "archiver/archive/archive.h"

#include "archiver/archive/records/indexed_segments.h"
#include "archiver/archive/records/piped_segments.h"
#include "archiver/archive/tar_hint.h"
#include "archiver/fs/paths.h"
#include "archiver/parity/parity_file.h"
#include "core/base/escape.h"
#include "core/format/wire.h"

namespace harc {

Archive::Archive(ArchiveFile file, const ReadOptions& options, Report& report, Purpose purpose)
    : file_(std::move(file)), purpose_(purpose) {
  file_.require_unlocked();
  if (!is_seekable()) {
    pipe_cursor_ = piped_segments(file_, report);
    summary_ = pipe_cursor_->summary();
  } else if (std::optional<format::Summary> summary = file_.final_summary()) {
    summary_ = std::move(*summary);
    has_end_ = true;
  } else if (looks_like_catalog(file_)) {
    if (purpose != Purpose::index) {
      refuse(input_name(file_.path()) +
             " is a catalog, which describes an archive and holds none of its content");
    }
    catalog_ = std::make_unique<Catalog>(file_);
    summary_ = catalog_->summary();
    has_end_ = true;
  } else {
    open_without_end(report);
  }
  ReadOptions search = options;
  if (!summary_.bases.empty()) {
    // The bases of "latest.harc" lie beside the link, or beside what it points to.
    std::vector<std::string>& folders = search.base_directories;
    folders.insert(folders.begin(), folder_of(file_.path()));
    if (const std::string real = follow_links(file_.path()); real != file_.path())
      folders.push_back(folder_of(real));
  }
  bases_ = std::make_unique<Bases>(summary_.bases, std::move(search));
}

Archive::Archive(ArchiveFile file, format::Summary summary)
    : file_(std::move(file)),
      has_end_(summary.totals.has_value()),
      summary_(std::move(summary)),
      bases_(std::make_unique<Bases>(std::vector<format::Base>(), ReadOptions())) {
  file_.require_unlocked();
}

void Archive::open_without_end(Report& report) {
  const bool searches = is_for_salvage() || file_.looks_like_archive();
  if (!searches && read_parity_facts(file_.bytes(), false))
    throw Error(Error::Kind::invalid,
                quote(file_.path()) + " is a parity file, not the archive that it protects");
  Buffer start;
  const auto unreadable =
      damage_in([&] { file_.read(0, std::min<uint64_t>(file_.size(), kTarHintBytes), start); });
  const std::string hint = unreadable ? "" : tar_hint(start.view());
  if (!searches && hint.empty() && holds_records(file_)) {
    format::throw_damaged(quote(file_.path()) +
                          " holds parts of a harc archive, but starts and ends like none");
  }
  if (!searches || !survey().found_records) {
    // Nothing can be said of a file whose start cannot be read.
    if (unreadable)
      throw Error(file_.is_encrypted() ? Error::Kind::invalid : Error::Kind::damaged,
                  quote(file_.path()) + " is damaged: " + unreadable->detail);
    const char* verdict = file_.size() == 0 ? " is empty, not a harc archive"
                          : file_.looks_like_archive()
                              ? " is truncated or damaged: not one record is whole"
                              : " is not a harc archive";
    throw Error(Error::Kind::invalid, quote(file_.path()) + verdict + hint);
  }
  report.problem(ProblemKind::damaged, "",
                 survey().found_end
                     ? "the archive's index cannot be reached: bytes are missing, added or damaged"
                     : "the archive is truncated: its end record is missing or damaged");
  if (survey().found_other_archive) {
    report.problem(ProblemKind::damaged, "",
                   "the file holds more than one archive, and only one is read");
  }
  summary_ = survey().summary;
  may_be_shifted_ = true;
}

std::unique_ptr<SegmentCursor> Archive::segments(CheckLevel level, Report& report) const {
  if (catalog_) return catalog_->segments();
  // A pass over everything needs every base, and should not find out half-way that a key is
  // missing.
  if (level == CheckLevel::thorough && has_end_ && file_.is_encrypted() &&
      purpose_ != Purpose::own_bytes) {
    for (uint32_t number = 1; number <= summary_.bases.size(); ++number) {
      if (summary_.needs(summary_.bases[number - 1])) bases_->require_key(number);
    }
  }
  if (is_seekable()) return indexed_segments(*this, level, report);
  if (!pipe_cursor_) throw std::logic_error("a pipe is read twice");
  return std::move(pipe_cursor_);
}

const Survey& Archive::survey() const {
  const std::lock_guard lock(survey_mutex_);
  if (!survey_) survey_ = survey_file(file_, is_for_salvage());
  return *survey_;
}

uint64_t Archive::position_of(const format::BlockRef& block, uint64_t seed) const {
  if (!may_be_shifted_) return block.offset;
  // Near a missing stretch, a block lies in step with the record after it or the one before.
  const std::map<uint64_t, uint64_t>& shifts = survey().shifts;
  const auto after = shifts.upper_bound(block.offset);
  Buffer stored;
  if (after != shifts.end() &&
      !damage_in([&] { file_.read(block.offset + after->second, block.stored_bytes, stored); }) &&
      format::block_is_intact(stored.view(), seed)) {
    return block.offset + after->second;
  }
  return block.offset + (after == shifts.begin() ? 0 : std::prev(after)->second);
}

ReadOptions reporting_mends(ReadOptions options, Report& report) {
  options.on_mended = [&report](const std::string& path) {
    report.problem(ProblemKind::mended, "",
                   input_name(path) +
                       " is damaged, and is read with the help of its parity; 'harc repair' will "
                       "mend it as far as the parity reaches");
  };
  return options;
}

namespace {

std::shared_ptr<const Archive> open_named(const ReadOptions& options, Report& report,
                                          Archive::Purpose purpose, bool must_seek) {
  return io::or_fail("cannot read " + input_name(options.archive), [&] {
    std::shared_ptr<const FileSource> input = open_input(options.archive);
    if (must_seek) input = made_seekable(std::move(input), options.archive);
    const ReadOptions reading = reporting_mends(options, report);
    return std::make_shared<Archive>(ArchiveFile(std::move(input), options.archive, reading),
                                     reading, report, purpose);
  });
}

}  // namespace

std::shared_ptr<const Archive> open_archive(const ReadOptions& options, Report& report,
                                            Archive::Purpose purpose) {
  return open_named(options, report, purpose, !options.parity_file.empty());
}

std::shared_ptr<const Archive> open_seekable_archive(const ReadOptions& options, Report& report) {
  return open_named(options, report, Archive::Purpose::reading, true);
}

}  // namespace harc
