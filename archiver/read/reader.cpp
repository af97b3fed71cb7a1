#include "archiver/read/reader.h"

#include <unistd.h>

#include "archiver/fs/paths.h"
#include "archiver/read/stream_source.h"
#include "core/base/escape.h"
#include "core/format/page.h"
#include "core/format/wire.h"

namespace harc {
namespace {

using format::Entry;
using format::Extent;
using format::Status;

constexpr std::string_view kLostNote = "some of its content was lost to damage";

bool ends_before(const Entry& row, const format::Key& key) {
  const std::strong_ordering order = format::compare_paths(row.path, key.path);
  return std::is_lt(order) || (std::is_eq(order) && row.continues && row.size <= key.offset);
}

// A row with the metadata of `model` that stands in for rows that were lost.
Entry stand_in(const Entry& model, uint64_t start, uint64_t size) {
  Entry row = model;
  row.attributes.clear();
  row.extents.clear();
  row.start = start;
  row.size = size;
  row.continues = start != size;
  if (row.continues) row.extents.push_back({.kind = Extent::Kind::lost, .length = size - start});
  return row;
}

}  // namespace

Reader::Reader(const ReadOptions& options, Care care, Report& report) : report_(report) {
  const std::string& path = options.archive;
  const bool is_stdin = path == "-";
  const std::string name = is_stdin ? "standard input" : quote(path);
  io::or_fail("cannot read " + name, [&] {
    io::File input =
        is_stdin ? io::duplicate(STDIN_FILENO) : io::open(AT_FDCWD, path.c_str(), O_RDONLY);
    if (::isatty(input.get()) != 0)
      throw Error(Error::Kind::failed, name + " is a terminal, not an archive");
    const mode_t mode = io::stat(input.get()).st_mode;
    if (S_ISDIR(mode)) throw io::SystemError(EISDIR, "read");
    if (S_ISREG(mode) && ::lseek(input.get(), 0, SEEK_CUR) == 0) {
      file_ = std::make_shared<ArchiveFile>(std::move(input), path);
      source_ = open_file_source(file_, care, report);
    } else {
      source_ = open_stream_source(std::move(input), name, report);
    }
    start(path, options.base_directories);
  });
}

Reader::Reader(std::shared_ptr<const ArchiveFile> file,
               const std::vector<std::string>& base_directories, Care care, Report& report)
    : report_(report), file_(std::move(file)), source_(open_file_source(file_, care, report)) {
  start(file_->path(), base_directories);
}

void Reader::start(const std::string& path, std::vector<std::string> base_directories) {
  if (!summary().bases.empty()) {
    // The bases of "latest.harc" lie beside the link, or beside what it points to.
    base_directories.insert(base_directories.begin(), folder_of(path));
    if (const std::string real = follow_links(path); real != path)
      base_directories.push_back(folder_of(real));
  }
  bases_ = std::make_unique<Bases>(summary().bases, std::move(base_directories));
  // A file that has lost its summary may have lost the list of its bases too.
  if (source_->is_seekable() && !summary().totals) return;
  counted_.emplace().bases.resize(summary().bases.size());
  counted_->totals.emplace();
}

std::optional<Row> Reader::next() {
  const Entry* upcoming = peek();
  if (std::optional<Row> patch = patch_before(upcoming)) return hand_out(std::move(*patch));
  if (upcoming == nullptr) {
    check_totals();
    return std::nullopt;
  }
  ++next_row_;
  if (source_->lost_pages()) counted_.reset();
  if (counted_) format::count_row(*upcoming, *counted_);
  return hand_out({{segment_, upcoming}, segment_});
}

const Entry* Reader::peek() {
  while (true) {
    if (!segment_ || next_row_ == segment_->page.rows.size()) {
      std::shared_ptr<const Segment> following = source_->next();
      if (!following) return nullptr;
      if (segment_) format::check_order(segment_->page.rows.back(), following->page.rows[0]);
      segment_ = std::move(following);
      next_row_ = 0;
    }
    const Entry& row = segment_->page.rows[next_row_];
    if (!sought_ || !ends_before(row, *sought_)) return &row;
    ++next_row_;
  }
}

std::optional<Row> Reader::patch_before(const Entry* upcoming) {
  const Entry* open_file = last_ && last_->entry->continues ? last_->entry.get() : nullptr;
  Row patch;
  if (open_file != nullptr &&
      (upcoming == nullptr || upcoming->path != open_file->path || !upcoming->has_content())) {
    patch = {std::make_shared<Entry>(stand_in(*open_file, open_file->size, open_file->size)),
             last_->segment};
  } else {
    if (upcoming == nullptr) return std::nullopt;
    uint64_t expected = open_file != nullptr ? open_file->size : 0;
    if (sought_ && sought_->path == upcoming->path)
      expected = sought_->offset / format::kPieceBytes * format::kPieceBytes;
    if (upcoming->start <= expected) return std::nullopt;
    patch = {std::make_shared<Entry>(stand_in(*upcoming, expected, upcoming->start)), segment_};
  }
  counted_.reset();
  file_lost_content_ = true;
  report_.problem(ProblemKind::damaged, patch.entry->path,
                  "a part of it is missing from the archive");
  return patch;
}

Row Reader::hand_out(Row row) {
  const Entry& entry = *row.entry;
  file_lost_content_ =
      file_lost_content_ ||
      std::ranges::find(entry.extents, Extent::Kind::lost, &Extent::kind) != entry.extents.end();
  if (!entry.continues && std::exchange(file_lost_content_, false) && entry.is_present()) {
    auto marked = std::make_shared<Entry>(entry);
    marked->status = Status::lost;
    marked->note = kLostNote;
    row.entry = std::move(marked);
  }
  sought_.reset();
  last_ = row;
  return row;
}

void Reader::check_totals() {
  const std::optional<format::Summary> counted = std::exchange(counted_, std::nullopt);
  if (!counted || !summary().totals || source_->lost_pages()) return;
  format::Totals totals = *counted->totals;
  totals.payload_bytes = summary().totals->payload_bytes;
  if (totals != *summary().totals ||
      !std::ranges::equal(counted->bases, summary().bases, {}, &format::Base::pieces,
                          &format::Base::pieces)) {
    format::throw_invalid("its totals do not match its entries");
  }
}

void Reader::seek(const format::Key& key) {
  counted_.reset();
  last_.reset();
  file_lost_content_ = false;
  sought_ = key;
  if (!source_->is_seekable()) return;
  if (segment_) {
    const std::vector<Entry>& rows = segment_->page.rows;
    if (format::key_of(rows[0]) <= key && !ends_before(rows.back(), key)) {
      const auto found = std::ranges::partition_point(
          rows, [&](const Entry& row) { return ends_before(row, key); });
      next_row_ = static_cast<size_t>(found - rows.begin());
      return;
    }
  }
  segment_.reset();
  source_->seek(key);
}

std::optional<Row> Reader::find(const std::string& path) {
  seek({path});
  const Entry* upcoming = peek();
  return upcoming != nullptr && upcoming->path == path ? next() : std::nullopt;
}

void Reader::drain() {
  if (source_->is_seekable()) return;
  while (next()) {
  }
}

void Reader::keep_leader(const Row& row) {
  if (source_->is_seekable() || !row.entry->leads_group || !row.entry->has_content()) return;
  auto entry = std::make_shared<Entry>(*row.entry);
  Buffer room;
  for (Extent& extent : entry->extents) {
    if (!extent.is_data() || extent.block.base != 0) continue;
    // The leaders in a solid block share one copy of it.
    const uint64_t origin = row.segment->offset + extent.block.offset;
    if (origin != last_kept_origin_) {
      last_kept_origin_ = origin;
      last_kept_ = extent.block;
      last_kept_.offset = kept_blocks_.size();
      // A block that is cut short is kept as nothing, which fails its checksum if it is needed.
      if (damage_in([&] { kept_blocks_.append(fetch(*row.segment, extent, room)); }))
        last_kept_.stored_bytes = 0;
    }
    extent.block = last_kept_;
  }
  kept_rows_[row.entry->path].push_back({std::move(entry), names_only(*row.segment)});
}

bool Reader::replay_leader(const std::string& path, const std::function<void(const Row&)>& use) {
  if (!source_->is_seekable()) {
    const auto kept = kept_rows_.find(path);
    if (kept == kept_rows_.end()) return false;
    std::ranges::for_each(kept->second, use);
    return true;
  }
  std::optional<Row> row = find(path);
  if (!row || !row->entry->leads_group || !row->entry->has_content()) return false;
  for (; row; row = row->entry->continues ? next() : std::nullopt) use(*row);
  return true;
}

ByteView Reader::fetch(const Segment& segment, const Extent& extent, Buffer& room) const {
  if (!segment.page.rows.empty()) return source_->fetch(segment, extent, room);
  kept_blocks_.read(extent.block.offset, extent.block.stored_bytes, room);
  return room.view();
}

bool has_omissions(const Entry& row) {
  return row.is_directory() &&
         (row.status == Status::incomplete || row.status == Status::unreadable);
}

void report_status(const Entry& row, Report& report) {
  if (row.continues || row.status == Status::ok) return;
  // In the order of Status.
  constexpr std::array kKinds{ProblemKind::notice,     ProblemKind::changed,
                              ProblemKind::unreadable, ProblemKind::vanished,
                              ProblemKind::unreadable, ProblemKind::lost};
  report.problem(kKinds[static_cast<size_t>(row.status)], row.path, escape(row.note));
}

}  // namespace harc
