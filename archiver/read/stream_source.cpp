#include "archiver/read/stream_source.h"

#include "archiver/read/archive_file.h"
#include "archiver/read/audit.h"
#include "archiver/read/record_scanner.h"
#include "core/format/page.h"
#include "core/format/wire.h"

namespace harc {
namespace {

using format::RecordType;

class StreamSource final : public SegmentSource {
 public:
  StreamSource(io::File input, const std::string& name, Report& report)
      : input_(std::move(input)), report_(report), scanner_(input_.get(), false), audit_(report) {
    if (scanner_.at_end())
      throw Error(Error::Kind::invalid, name + " is empty, not a harc archive");
    std::optional<ScannedRecord> first = scanner_.next(kFirstRecordReach);
    if (!first) throw Error(Error::Kind::invalid, name + " is not a harc archive");
    summary_.identity = first->header.identity;
    waiting_ = take(std::move(*first));
    if (!waiting_) waiting_ = read_segment();
  }

  std::shared_ptr<const Segment> next() override {
    return waiting_ ? std::move(waiting_) : read_segment();
  }
  void seek(const format::Key& /*key*/) override {}
  bool is_seekable() const override { return false; }

  ByteView fetch(const Segment& segment, const format::Extent& extent,
                 Buffer& /*room*/) const override {
    const uint64_t offset = segment.data_offset + extent.block.offset;
    // Blocks after a missing stretch lie that much earlier.
    for (const uint64_t start :
         {offset, offset - std::min<uint64_t>(offset, segment.missing_bytes)}) {
      if (start + extent.block.stored_bytes > segment.body.size()) continue;
      const ByteView stored = segment.body.view().subspan(start, extent.block.stored_bytes);
      if (segment.missing_bytes == 0 || format::block_is_intact(stored, extent.checksum_seed()))
        return stored;
    }
    format::throw_damaged("its data is cut short");
  }

  const format::Summary& summary() const override { return summary_; }
  const format::Origin& origin() override { return origin_; }
  uint64_t archive_bytes() const override { return scanner_.position(); }
  bool lost_pages() const override { return !audit_.is_clean(); }

 private:
  std::shared_ptr<const Segment> read_segment() {
    while (!finished_) {
      std::optional<ScannedRecord> record = audit_.has_ended() ? std::nullopt : scanner_.next();
      if (!record) {
        finish();
      } else if (std::shared_ptr<const Segment> segment = take(std::move(*record))) {
        return segment;
      }
    }
    return nullptr;
  }

  void finish() {
    finished_ = true;
    if (!audit_.has_ended()) {
      audit_.note_damage(scanner_.position(),
                         "the archive is truncated: its end record is missing");
    } else if (!S_ISBLK(io::stat(input_.get()).st_mode) && !scanner_.at_end()) {
      audit_.note_damage(scanner_.position(), "other bytes follow the archive's end record");
    }
  }

  std::shared_ptr<const Segment> take(ScannedRecord record) {
    const format::RecordHeader& header = record.header;
    const ByteView metadata =
        record.body.view().first(std::min(metadata_bytes(header), record.body.size()));
    const std::optional<ByteView> decoded = audit_.add(header, record.position, metadata);
    // A record that comes again, or too late, would put rows out of order.
    if (!decoded || header.offset < used_until_) return nullptr;
    if (header.offset > used_until_ && !in_index_) gaps_.emplace_back(used_until_, header.offset);
    used_until_ = header.end_offset();
    in_index_ = in_index_ || (header.is_known() && header.type >= RecordType::index);
    if (header.type == RecordType::start || header.type == RecordType::summary) {
      summary_ = format::decode_summary(*decoded);
    } else if (header.type == RecordType::origin || header.type == RecordType::index) {
      origin_ = format::decode_origin(*decoded);
    } else if (header.type == RecordType::leaf) {
      name_lost_entries(header.argument, *decoded);
    } else if (header.type == RecordType::segment) {
      auto segment = std::make_shared<Segment>();
      segment->page = format::decode_page(*decoded);
      if (header.argument + format::segment_data_bytes(segment->page) != header.body_bytes) {
        format::throw_invalid("a segment's size does not match its page");
      }
      segment->offset = header.offset;
      segment->data_offset = header.argument;
      segment->missing_bytes = header.body_bytes - record.body.size();
      segment->body = std::move(record.body);
      return segment;
    }
    return nullptr;
  }

  void name_lost_entries(uint64_t segment_offset, ByteView page) {
    const auto gap =
        std::ranges::upper_bound(gaps_, segment_offset, {}, &std::pair<uint64_t, uint64_t>::second);
    if (gap == gaps_.end() || segment_offset < gap->first) return;
    for (const format::Entry& row : format::decode_page(page).rows) {
      report_.problem(
          ProblemKind::damaged, row.path,
          "its name was damaged where the pipe needed it; it may still be read from a file");
    }
  }

  io::File input_;
  Report& report_;
  RecordScanner scanner_;
  Audit audit_;
  format::Summary summary_;
  format::Origin origin_;
  std::shared_ptr<const Segment> waiting_;
  uint64_t used_until_ = 0;
  std::vector<std::pair<uint64_t, uint64_t>> gaps_;  // Ranges of offsets that gave no record.
  bool in_index_ = false;
  bool finished_ = false;
};

}  // namespace

std::unique_ptr<SegmentSource> open_stream_source(io::File input, const std::string& name,
                                                  Report& report) {
  return std::make_unique<StreamSource>(std::move(input), name, report);
}

}  // namespace harc
