// An open archive. Every command that reads starts from one, and bases are archives too.
#pragma once

#include <mutex>

#include "archiver/archive/bases.h"
#include "archiver/archive/catalog.h"
#include "archiver/archive/read_options.h"
#include "archiver/archive/records/survey.h"

namespace harc {

// Immutable as seen from outside, and safe to share between threads. Where a thread stands in the
// rows is kept by a RowCursor, and its buffers by a PieceReader.
class Archive {
 public:
  // A salvage searches a file that starts and ends like no archive, and goes past invalid pages.
  // Only who needs no more than the index may be given a catalog.
  // A check of its own bytes needs no key for its bases.
  enum class Purpose { reading, salvage, index, own_bytes };

  // Throws if the file is no archive. Damage that is seen at once goes to the report, which for a
  // pipe must outlive the archive.
  Archive(ArchiveFile file, const ReadOptions& options, Report& report,
          Purpose purpose = Purpose::reading);
  // For a base, which has been identified and whose own bases are not needed. Reads nothing.
  Archive(ArchiveFile file, format::Summary summary);

  const ArchiveFile& file() const { return file_; }
  bool is_seekable() const { return file_.is_seekable(); }
  bool is_for_salvage() const { return purpose_ == Purpose::salvage; }
  // Whether the end record leads to the index.
  bool has_end() const { return has_end_; }
  // Of a pipe, what its start says.
  const format::Summary& summary() const { return summary_; }
  Bases& bases() const { return *bases_; }
  // Null unless the file is a catalog. The rest then describes the archive that it was made from,
  // and none of that archive's own blocks can be read.
  const Catalog* catalog() const { return catalog_.get(); }

  // A file has any number of cursors. A pipe has one, which is always thorough.
  std::unique_ptr<SegmentCursor> segments(CheckLevel level, Report& report) const;
  // What a search of the whole file finds. It is made once, when it is first needed.
  const Survey& survey() const;

  // Where a block of this archive lies in its file: at its offset, unless damage has added or
  // removed bytes. Only then does this read, to see which of two places holds the block.
  uint64_t position_of(const format::BlockRef& block, uint64_t seed) const;

 private:
  void open_without_end(Report& report);

  ArchiveFile file_;
  Purpose purpose_ = Purpose::reading;
  bool has_end_ = false;
  bool may_be_shifted_ = false;
  format::Summary summary_;
  std::unique_ptr<Bases> bases_;
  std::unique_ptr<Catalog> catalog_;
  mutable std::unique_ptr<SegmentCursor> pipe_cursor_;  // Until it is asked for.
  mutable std::mutex survey_mutex_;
  mutable std::optional<Survey> survey_;
};

// The options, with damage that parity makes good going to the report as ProblemKind::mended.
ReadOptions reporting_mends(ReadOptions options, Report& report);

// Opens the file or pipe that the options name. The report must outlive the archive.
std::shared_ptr<const Archive> open_archive(const ReadOptions& options, Report& report,
                                            Archive::Purpose purpose = Archive::Purpose::reading);

// The same, but a pipe is first copied to a scratch file.
std::shared_ptr<const Archive> open_seekable_archive(const ReadOptions& options, Report& report);

}  // namespace harc
