#include "archiver/archive/archive.h"

#include "archiver/archive/records/indexed_segments.h"
#include "archiver/archive/records/piped_segments.h"
#include "archiver/fs/paths.h"
#include "core/base/escape.h"
#include "core/format/wire.h"

namespace harc {

Archive::Archive(ArchiveFile file, const ReadOptions& options, Report& report, Purpose purpose)
    : file_(std::move(file)), purpose_(purpose) {
  if (!is_seekable()) {
    pipe_cursor_ = piped_segments(file_, report);
    summary_ = pipe_cursor_->summary();
  } else if (std::optional<format::Summary> summary = file_.final_summary()) {
    summary_ = std::move(*summary);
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
      bases_(std::make_unique<Bases>(std::vector<format::Base>(), ReadOptions())) {}

void Archive::open_without_end(Report& report) {
  const bool searches = is_for_salvage() || file_.looks_like_archive();
  if (!searches && holds_records(file_)) {
    format::throw_damaged(quote(file_.path()) +
                          " holds parts of a harc archive, but starts and ends like none");
  }
  if (!searches || !survey().found_records) {
    // Nothing can be said of a file whose start cannot be read.
    Buffer start;
    file_.read(0, std::min<uint64_t>(file_.size(), format::kHeaderBytes), start);
    const char* verdict = file_.size() == 0 ? " is empty, not a harc archive"
                          : file_.looks_like_archive()
                              ? " is truncated or damaged: not one record is whole"
                              : " is not a harc archive";
    throw Error(Error::Kind::invalid, quote(file_.path()) + verdict);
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

std::shared_ptr<const Archive> open_archive(const ReadOptions& options, Report& report) {
  return io::or_fail("cannot read " + input_name(options.archive), [&] {
    return std::make_shared<Archive>(ArchiveFile(open_input(options.archive), options.archive),
                                     options, report);
  });
}

}  // namespace harc
