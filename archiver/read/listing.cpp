#include "archiver/read/listing.h"

#include "archiver/read/row_status.h"
#include "archiver/read/selected_rows.h"
#include "core/age/payload.h"

namespace harc {
namespace {

std::string name_in(const format::OwnerNames& names, uint32_t id) {
  const auto found = names.find(id);
  return found == names.end() ? std::string() : found->second;
}

uint64_t stored_share(const format::Extent& extent) {
  const format::BlockRef& block = extent.block;
  if (block.base != 0) return 0;
  if (block.shared_bytes == 0) return block.stored_bytes;
  const auto share_until = [&](uint64_t offset) {
    return offset * block.stored_bytes / block.shared_bytes;
  };
  return share_until(extent.offset_in_block + extent.bytes_in_block()) -
         share_until(extent.offset_in_block);
}

}  // namespace

std::optional<ListedEntry> RowJoiner::add(const Row& row) {
  const format::Entry& entry = *row.entry;
  if (entry.start == 0) attributes_ = entry.attributes;
  uint64_t offset = entry.start;
  for (const format::Extent& extent : entry.extents) {
    hash_.add_piece(offset, extent.hash);
    stored_bytes_ += stored_share(extent);
    offset += extent.length;
  }
  if (entry.continues) return std::nullopt;
  ListedEntry listed{.entry = entry,
                     .user = name_in(row.segment->page.users, entry.uid),
                     .group = name_in(row.segment->page.groups, entry.gid),
                     .stored_bytes = stored_bytes_};
  listed.entry.start = 0;
  listed.entry.extents.clear();
  listed.entry.attributes = std::move(attributes_);
  if (entry.has_content() && entry.is_present()) listed.content_hash = hash_.finish(entry.size);
  *this = {};
  return listed;
}

struct Listing::State {
  State(const ReadOptions& options, const Selection& selection, Report& to)
      : report(to),
        cursor(open_archive(options, to, Archive::Purpose::index), CheckLevel::quick, to),
        rows(cursor, selection, nullptr, to) {}

  Report& report;
  RowCursor cursor;
  SelectedRows rows;
};

Listing::Listing(const ReadOptions& options, const Selection& selection, Report& report)
    : state_(std::make_unique<State>(options, selection, report)) {}

Listing::~Listing() = default;

std::optional<ListedEntry> Listing::next() {
  RowJoiner joiner;
  while (const std::optional<Row> row = state_->rows.next()) {
    std::optional<ListedEntry> listed = joiner.add(*row);
    if (!listed) continue;
    report_status(*row->entry, state_->report);
    return listed;
  }
  return std::nullopt;
}

const format::Summary& Listing::summary() const {
  return state_->cursor.summary();
}

const format::Origin& Listing::origin() const {
  return state_->cursor.origin();
}

uint64_t Listing::archive_bytes() const {
  const uint64_t plain_bytes = state_->cursor.archive_bytes();
  if (!encryption()) return plain_bytes;
  return encryption()->chunks_offset + age::sealed_size_of(plain_bytes);
}

const std::optional<EncryptionInfo>& Listing::encryption() const {
  return state_->cursor.archive()->file().encryption();
}

std::string Listing::described_archive() const {
  return is_catalog() ? state_->cursor.archive()->catalog()->archive_name() : "";
}

bool Listing::is_catalog() const {
  return state_->cursor.archive()->catalog() != nullptr;
}

std::vector<std::string> Listing::locate_bases() const {
  std::vector<std::string> paths;
  for (uint32_t number = 1; number <= summary().bases.size(); ++number) {
    const std::vector<ArchiveInFolder> copies = state_->cursor.archive()->bases().find_all(number);
    paths.push_back(copies.empty() ? std::string() : copies[0].path);
  }
  return paths;
}

}  // namespace harc
