#include "archiver/read/survey.h"

#include "archiver/read/record_scanner.h"
#include "core/format/page.h"
#include "core/format/wire.h"

namespace harc {
namespace {

using format::RecordType;

// Room for the first paths of millions of pages, and a bound on what crafted ones can cost.
constexpr size_t kKeyBytesAllowance = size_t{64} << 20;

class Surveyor {
 public:
  explicit Surveyor(uint64_t file_bytes) : key_bytes_left_(kKeyBytesAllowance + 16 * file_bytes) {}

  void add(const ScannedRecord& record) {
    const format::RecordHeader& header = record.header;
    result_.found_records = true;
    result_.summary.identity = header.identity;
    const uint64_t shift = record.position - header.offset;
    if (result_.shifts.empty() || shift != last_shift_)
      result_.shifts.emplace(header.offset, shift);
    last_shift_ = shift;
    if (header.type == RecordType::index) segments_ = header.argument;
    result_.found_end = result_.found_end || header.type == RecordType::end;
    if (record.body.size() < metadata_bytes(header)) return;
    const ByteView metadata = record.body.view().first(metadata_bytes(header));
    if (!damage_in([&] { decoder_.decode_parcel(metadata, decoded_); })) use(record);
  }

  Survey finish() {
    for (auto& [offset, page] : pages_) result_.pages.push_back(std::move(page));
    // Where the count is lost, the summary still tells whether all entries were found.
    result_.has_all_pages =
        segments_ ? *segments_ == pages_.size()
                  : result_.summary.totals && entries_ == result_.summary.totals->entries;
    return std::move(result_);
  }

 private:
  void use(const ScannedRecord& record) {
    const format::RecordHeader& header = record.header;
    if (header.type == RecordType::start || header.type == RecordType::summary) {
      result_.summary = format::decode_summary(decoded_.view());
    } else if (header.type == RecordType::origin || header.type == RecordType::index) {
      result_.origin = format::decode_origin(decoded_.view());
    } else if (header.type == RecordType::segment) {
      add_page(header.offset, record.position);
    } else if (header.type == RecordType::leaf) {
      add_page(header.argument, record.position);
    }
  }

  void add_page(uint64_t segment_offset, uint64_t position) {
    if (pages_.contains(segment_offset)) return;
    const format::Page page = format::decode_page(decoded_.view());
    format::Key key = format::key_of(page.rows[0]);
    if (key.path.size() > key_bytes_left_)
      format::throw_invalid("it is past the limit of path bytes");
    key_bytes_left_ -= key.path.size();
    pages_[segment_offset] = {std::move(key), position, segment_offset};
    entries_ += static_cast<uint64_t>(std::ranges::count_if(
        page.rows, [](const format::Entry& row) { return row.is_present() && !row.continues; }));
  }

  Survey result_;
  format::BlockDecoder decoder_{default_kernel()};
  Buffer decoded_;
  std::map<uint64_t, format::Child> pages_;
  std::optional<uint64_t> segments_;
  uint64_t entries_ = 0;
  uint64_t last_shift_ = 0;
  uint64_t key_bytes_left_;
};

}  // namespace

Survey survey(const ArchiveFile& file) {
  // An end record in its place outranks whatever has been written over the start.
  std::optional<format::Hash128> identity;
  damage_in([&] {
    const format::RecordHeader last = file.header_at(file.size() - format::kHeaderBytes);
    if (last.end_offset() == file.size()) identity = last.identity;
  });
  RecordScanner scanner(file.descriptor(), true, identity);
  Surveyor surveyor(file.size());
  while (const std::optional<ScannedRecord> record = scanner.next()) {
    surveyor.add(*record);
    if (record->header.type == RecordType::end) break;
  }
  return surveyor.finish();
}

}  // namespace harc
