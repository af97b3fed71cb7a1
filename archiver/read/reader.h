// The one reader behind every command: the rows of an archive in order, from a file or a pipe.
// Whatever the damage, each file's rows run from its start to a last row, and that row's status
// says so if content is missing.
#pragma once

#include <map>

#include "archiver/fs/spool.h"
#include "archiver/read/bases.h"
#include "archiver/read/file_source.h"
#include "archiver/read/read_options.h"

namespace harc {

// For one thread at a time, but for fetch() and bases().
class Reader {
 public:
  Reader(const ReadOptions& options, Care care, Report& report);
  Reader(std::shared_ptr<const ArchiveFile> file, const std::vector<std::string>& base_directories,
         Care care, Report& report);

  std::optional<Row> next();
  // Goes to the row that holds `key`, or the first after it. A pipe only goes forward.
  void seek(const format::Key& key);
  // The first row of `path`, if it is stored. Moves the reader.
  std::optional<Row> find(const std::string& path);
  // Reads what is left of a pipe, so that a missing end is noticed and the writer can finish.
  void drain();

  // A pipe cannot go back for the content of a hard-link group, so it is put aside on request.
  void keep_leader(const Row& row);
  // Calls `use` with each row of a group's first member. Moves the reader. False if there is none.
  bool replay_leader(const std::string& path, const std::function<void(const Row&)>& use);

  ByteView fetch(const Segment& segment, const format::Extent& extent, Buffer& room) const;
  Bases& bases() const { return *bases_; }
  // Null for a pipe.
  const std::shared_ptr<const ArchiveFile>& file() const { return file_; }
  SegmentSource& source() const { return *source_; }
  const format::Summary& summary() const { return source_->summary(); }

 private:
  void start(const std::string& path, std::vector<std::string> base_directories);
  const format::Entry* peek();
  std::optional<Row> patch_before(const format::Entry* upcoming);
  Row hand_out(Row row);
  void check_totals();

  Report& report_;
  std::shared_ptr<const ArchiveFile> file_;
  std::unique_ptr<SegmentSource> source_;
  std::unique_ptr<Bases> bases_;

  std::shared_ptr<const Segment> segment_;
  size_t next_row_ = 0;
  std::optional<Row> last_;
  std::optional<format::Key> sought_;
  bool file_lost_content_ = false;
  std::optional<format::Summary> counted_;  // While every row so far has been seen, unharmed.

  Spool kept_blocks_;
  format::BlockRef last_kept_;
  std::optional<uint64_t> last_kept_origin_;
  std::map<std::string, std::vector<Row>> kept_rows_;  // Their segments have no rows.
};

// Stands for a path that is remembered for a whole run, so that long ones cannot fill the memory.
inline format::Hash128 path_digest(std::string_view path) {
  return format::hash128(as_bytes(path));
}

// Why a path may be absent from an archive with unnamed losses.
inline constexpr std::string_view kNotSalvaged = "it is not among what was salvaged";

// Whether this row is a directory of which some entries may have been left out.
bool has_omissions(const format::Entry& row);

inline bool may_conceal(const format::Entry& row, std::string_view path) {
  return has_omissions(row) && format::is_below(path, row.path);
}

// Tells the report of a last row's status, unless it is ok.
void report_status(const format::Entry& row, Report& report);

}  // namespace harc
