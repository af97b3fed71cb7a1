#include "archiver/archive/records/piped_segments.h"

#include "archiver/archive/records/audit.h"
#include "archiver/archive/records/record_scanner.h"
#include "archiver/archive/tar_hint.h"
#include "core/format/wire.h"

namespace harc {
namespace {

using format::RecordType;

class PipedSegments final : public SegmentCursor {
 public:
  PipedSegments(const ArchiveFile& pipe, Report& report)
      : input_(pipe.bytes()), report_(report), scanner_(input_), audit_(decoder_, report) {
    const std::string name = input_name(pipe.path());
    if (scanner_.at_end())
      throw Error(Error::Kind::invalid, name + " is empty, not a harc archive");
    // A writer may pause after less than a tar's header.
    const bool starts_right =
        format::find_marker(scanner_.peek(format::kMarker.size()).view()) == 0;
    const std::string hint = starts_right ? "" : tar_hint(scanner_.peek(kTarHintBytes).view());
    std::optional<ScannedRecord> first = scanner_.next(kFirstRecordReach);
    if (!first && scanner_.wrong_bytes())
      throw Error(Error::Kind::invalid, name + " is damaged: " + scanner_.wrong_bytes()->detail);
    if (!first) throw Error(Error::Kind::invalid, name + " is not a harc archive" + hint);
    summary_.identity = first->header.identity;
    waiting_ = take(std::move(*first));
    if (!waiting_) waiting_ = read_segment();
  }

  std::shared_ptr<const Segment> next() override {
    return waiting_ ? std::move(waiting_) : read_segment();
  }
  void seek(const format::Key& /*key*/) override {}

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
    } else if (!input_.has_padding() && !scanner_.at_end()) {
      audit_.note_damage(scanner_.position(), "other bytes follow the archive's end record");
    }
    note_wrong_bytes();
  }

  // The zeros that stand in for them would pass every check, if zeros are what was there.
  void note_wrong_bytes() {
    if (scanner_.wrong_bytes() && !std::exchange(noted_wrong_bytes_, true))
      audit_.note_damage(scanner_.position(), scanner_.wrong_bytes()->detail);
  }

  std::shared_ptr<const Segment> take(ScannedRecord record) {
    note_wrong_bytes();
    const format::RecordHeader& header = record.header;
    const auto damage = damage_in([&] { decoder_.load(header, record.metadata()); });
    audit_.add(header, record.position, record.metadata(), damage);
    // A record that comes again, or too late, would put rows out of order.
    if (damage || header.offset < used_until_) return nullptr;
    if (header.offset > used_until_ && !in_index_) gaps_.emplace_back(used_until_, header.offset);
    used_until_ = header.end_offset();
    in_index_ = in_index_ || (header.is_known() && header.type >= RecordType::index);
    if (header.holds_summary()) summary_ = decoder_.summary();
    if (header.holds_origin()) origin_ = decoder_.origin();
    if (header.type == RecordType::leaf) name_lost_entries(header.argument);
    if (header.type != RecordType::segment) return nullptr;
    const std::shared_ptr<Segment> segment = decoder_.segment();
    if (segment->end_offset != header.end_offset())
      format::throw_invalid("a segment's size does not match its page");
    const size_t missing = header.body_bytes - record.body.size();
    segment->held = {header.offset + format::kHeaderBytes, std::move(record.body), missing};
    return segment;
  }

  // The leaf in the decoder tells what stood in a segment that the pipe has passed in vain.
  void name_lost_entries(uint64_t segment_offset) {
    const auto gap =
        std::ranges::upper_bound(gaps_, segment_offset, {}, &std::pair<uint64_t, uint64_t>::second);
    if (gap == gaps_.end() || segment_offset < gap->first) return;
    const std::shared_ptr<const Segment> lost = decoder_.segment();
    for (const format::Entry& row : lost->page.rows) {
      report_.problem(
          ProblemKind::damaged, row.path,
          "its name was damaged where the pipe needed it; it may still be read from a file");
    }
  }

  const ByteSource& input_;
  Report& report_;
  RecordScanner scanner_;
  RecordDecoder decoder_;
  Audit audit_;
  format::Summary summary_;
  format::Origin origin_;
  std::shared_ptr<const Segment> waiting_;
  uint64_t used_until_ = 0;
  std::vector<std::pair<uint64_t, uint64_t>> gaps_;  // Ranges of offsets that gave no record.
  bool in_index_ = false;
  bool noted_wrong_bytes_ = false;
  bool finished_ = false;
};

}  // namespace

std::unique_ptr<SegmentCursor> piped_segments(const ArchiveFile& pipe, Report& report) {
  return std::make_unique<PipedSegments>(pipe, report);
}

}  // namespace harc
