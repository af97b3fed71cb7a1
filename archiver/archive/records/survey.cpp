#include "archiver/archive/records/survey.h"

#include "archiver/archive/records/record_scanner.h"
#include "core/format/page.h"
#include "core/format/wire.h"

namespace harc {
namespace {

using format::RecordType;

// Room for the first paths of millions of pages, and a bound on what crafted ones can cost.
constexpr size_t kKeyBytesAllowance = size_t{64} << 20;

class Surveyor {
 public:
  Surveyor(uint64_t file_bytes, bool for_salvage)
      : for_salvage_(for_salvage), key_bytes_left_(kKeyBytesAllowance + 16 * file_bytes) {}

  void add(const ScannedRecord& record) {
    // What follows an end is left from something older.
    if (result_.found_end) return;
    const format::RecordHeader& header = record.header;
    result_.found_records = true;
    result_.summary.identity = header.identity;
    const uint64_t shift = record.position - header.offset;
    if (result_.shifts.empty() || shift != last_shift_) result_.shifts[header.offset] = shift;
    last_shift_ = shift;
    if (header.type == RecordType::index) segments_ = header.argument;
    result_.found_end = header.type == RecordType::end;
    if (record.body.size() < header.metadata_bytes() ||
        damage_in([&] { decoder_.load(header, record.metadata()); }))
      return;
    if (header.holds_summary()) result_.summary = decoder_.summary();
    if (header.holds_origin()) result_.origin = decoder_.origin();
    if (header.holds_page()) add_page(header.segment_offset(), record.position);
  }

  // Reproducible archives all have one identity, so only a second start tells them apart.
  bool starts_other_archive(const format::RecordHeader& header) const {
    return header.type == RecordType::start && header.identity.is_zero() && result_.found_records;
  }

  Survey finish(bool found_other_archive) {
    for (auto& [offset, page] : pages_) result_.pages.push_back(std::move(page));
    // Where the count is lost, the summary still tells whether all entries were found.
    const std::optional<format::Totals>& totals = result_.summary.totals;
    const bool all_found =
        segments_ ? *segments_ == pages_.size()
                  : totals && present_ == totals->entries &&
                        troubled_ == totals->changed + totals->vanished + totals->omissions;
    result_.has_all_pages = all_found && !found_other_archive;
    result_.found_other_archive = found_other_archive;
    return std::move(result_);
  }

 private:
  void add_page(uint64_t segment_offset, uint64_t position) {
    if (pages_.contains(segment_offset)) return;
    format::Page page;
    if (damage_in([&] { page = std::move(decoder_.segment(for_salvage_)->page); })) return;
    format::Key key = format::key_of(page.rows[0]);
    if (key.path.size() > key_bytes_left_)
      format::throw_invalid("it is past the limit of path bytes");
    key_bytes_left_ -= key.path.size();
    pages_[segment_offset] = {std::move(key), position, segment_offset};
    for (const format::Entry& row : page.rows) {
      if (row.continues) continue;
      if (row.is_present()) ++present_;
      if (row.status != format::Status::ok) ++troubled_;
    }
  }

  bool for_salvage_;
  Survey result_;
  RecordDecoder decoder_;
  std::map<uint64_t, format::Child> pages_;
  std::optional<uint64_t> segments_;
  uint64_t present_ = 0;
  uint64_t troubled_ = 0;
  uint64_t last_shift_ = 0;
  uint64_t key_bytes_left_;
};

}  // namespace

Survey survey_file(const ArchiveFile& file, bool for_salvage) {
  file.bytes().mend(0, file.size());
  // The last record outranks whatever has been written over the start, or before it.
  std::optional<format::Hash128> identity;
  damage_in([&] { identity = file.header_at(file.size() - format::kHeaderBytes).identity; });
  RecordScanner scanner(file.bytes(), identity);
  Surveyor surveyor(file.size(), for_salvage);
  while (const std::optional<ScannedRecord> record = scanner.next()) {
    if (surveyor.starts_other_archive(record->header)) return surveyor.finish(true);
    surveyor.add(*record);
  }
  return surveyor.finish(scanner.met_other_archive());
}

bool holds_records(const ArchiveFile& file) {
  return RecordScanner(file.bytes()).next(kFirstRecordReach).has_value();
}

}  // namespace harc
