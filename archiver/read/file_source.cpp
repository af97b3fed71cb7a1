#include "archiver/read/file_source.h"

#include "archiver/read/audit.h"
#include "archiver/read/index_cursor.h"
#include "archiver/read/survey.h"
#include "core/base/escape.h"
#include "core/format/page.h"
#include "core/format/wire.h"

namespace harc {
namespace {

using format::Child;
using format::RecordHeader;
using format::RecordType;

class IndexedSegments final : public SegmentSource {
 public:
  IndexedSegments(std::shared_ptr<const ArchiveFile> file, Care care, Report& report)
      : file_(std::move(file)), care_(care), report_(report) {
    if (std::optional<format::Summary> summary = file_->final_summary()) {
      summary_ = std::move(*summary);
      index_.emplace(*file_, summary_.root_offset);
      if (care != Care::quick) audit_.emplace(report);
    } else {
      open_without_end();
    }
  }

  std::shared_ptr<const Segment> next() override {
    while (const std::optional<Child> child = next_child()) {
      last_segment_offset_ = child->segment_offset;
      audit_until(child->segment_offset);
      if (std::shared_ptr<const Segment> segment = load_either_copy(*child)) return segment;
    }
    finish_audit();
    return nullptr;
  }

  void seek(const format::Key& key) override {
    audit_.reset();
    if (index_ && damage_in([&] { index_->seek(key); })) abandon_index();
    if (!index_) next_surveyed_ = child_for(surveyed_, key);
  }

  bool is_seekable() const override { return true; }

  ByteView fetch(const Segment& segment, const format::Extent& extent,
                 Buffer& room) const override {
    const uint64_t offset = segment.data_offset + extent.block.offset;
    const size_t bytes = extent.block.stored_bytes;
    // Near a missing stretch, a block lies in step with the record before it or the one after.
    const auto after = shifts_.upper_bound(offset);
    if (after != shifts_.end() &&
        !damage_in([&] { file_->read(offset + after->second, bytes, room); }) &&
        format::block_is_intact(room.view(), extent.checksum_seed())) {
      return room.view();
    }
    return file_->read(offset + (after == shifts_.begin() ? 0 : std::prev(after)->second), bytes,
                       room);
  }

  const format::Summary& summary() const override { return summary_; }
  uint64_t archive_bytes() const override { return file_->size(); }
  bool lost_pages() const override { return lost_pages_; }

  const format::Origin& origin() override {
    if (origin_) return *origin_;
    const auto load = [&](uint64_t offset, RecordType type) {
      origin_ = format::decode_origin(file_->parcel_at(offset, type, decoder_).view());
    };
    if (const auto damage = damage_in([&] { load(summary_.index_offset, RecordType::index); })) {
      report_.problem(ProblemKind::damaged, "", "the record of its origin is damaged: " + *damage);
      damage_in([&] { load(file_->header_at(0).end_offset(), RecordType::origin); });
    }
    return origin_ ? *origin_ : origin_.emplace();
  }

 private:
  void open_without_end() {
    const bool searches = care_ == Care::salvage || file_->looks_like_archive();
    if (!searches && holds_records(*file_)) {
      format::throw_damaged(quote(file_->path()) +
                            " holds parts of a harc archive, but starts and ends like none");
    }
    Survey found = searches ? survey(*file_, care_) : Survey{};
    if (!found.found_records) {
      const char* verdict = file_->size() == 0 ? " is empty, not a harc archive"
                            : file_->looks_like_archive()
                                ? " is truncated or damaged: not one record is whole"
                                : " is not a harc archive";
      throw Error(Error::Kind::invalid, quote(file_->path()) + verdict);
    }
    report_.problem(
        ProblemKind::damaged, "",
        found.found_end
            ? "the archive's index cannot be reached: bytes are missing, added or damaged"
            : "the archive is truncated: its end record is missing or damaged");
    if (found.found_other_archive) {
      report_.problem(ProblemKind::damaged, "",
                      "the file holds more than one archive, and only one is read");
    }
    summary_ = std::move(found.summary);
    origin_ = std::move(found.origin);
    shifts_ = std::move(found.shifts);
    adopt(std::move(found));
  }

  void abandon_index() {
    report_.problem(ProblemKind::damaged, "",
                    "the index is damaged, so the whole archive is searched");
    index_.reset();
    audit_.reset();
    adopt(survey(*file_, care_));
  }

  void adopt(Survey found) {
    surveyed_ = std::move(found.pages);
    lost_pages_ = lost_pages_ || !found.has_all_pages;
    const auto resume =
        std::ranges::upper_bound(surveyed_, last_segment_offset_, {}, &Child::segment_offset);
    next_surveyed_ = static_cast<size_t>(resume - surveyed_.begin());
  }

  std::optional<Child> next_child() {
    std::optional<Child> child;
    if (index_ && damage_in([&] { child = index_->next(); })) abandon_index();
    if (!index_ && next_surveyed_ < surveyed_.size()) child = surveyed_[next_surveyed_++];
    return child;
  }

  std::shared_ptr<const Segment> load_either_copy(const Child& child) {
    std::shared_ptr<const Segment> segment;
    const auto damage = damage_in([&] { segment = load(child.record_offset, child); });
    if (!damage) return segment;
    if (!damage_in([&] { segment = load(child.segment_offset, child); })) {
      report_.problem(ProblemKind::damaged, "",
                      "a page of the index is damaged, but its copy is whole: " + *damage);
      return segment;
    }
    lost_pages_ = true;
    report_.problem(
        ProblemKind::damaged, child.first_key.path,
        "both copies of its page are damaged, so it and the entries next to it are lost: " +
            *damage);
    return nullptr;
  }

  std::shared_ptr<const Segment> load(uint64_t position, const Child& child) {
    const RecordHeader header = file_->header_at(position);
    const bool is_leaf = header.type == RecordType::leaf;
    if ((!is_leaf && header.type != RecordType::segment) || header.identity != summary_.identity ||
        (is_leaf ? header.argument : header.offset) != child.segment_offset) {
      format::throw_damaged("a record is out of place");
    }
    const ByteView stored = file_->metadata_of(header, position, stored_);
    decoder_.decode_parcel(stored, decoded_);
    auto segment = std::make_shared<Segment>();
    segment->page = decode_page_with(care_, decoded_.view());
    segment->offset = child.segment_offset;
    segment->data_offset = child.segment_offset + format::kHeaderBytes + stored.size();
    if (format::key_of(segment->page.rows[0]) != child.first_key)
      format::throw_invalid("a page does not match the index");
    if (audit_) {
      delivered_.add(child.segment_offset, stored);
      if (audit_->is_clean() &&
          audit_->next_position() !=
              segment->data_offset + format::segment_data_bytes(segment->page)) {
        audit_->note_damage(child.segment_offset,
                            "the index and the records beside the data disagree");
      }
    }
    return segment;
  }

  // Audits the records up to and including the one at `offset`, in step with the reading of the
  // data, so that a disk is passed over once.
  void audit_until(uint64_t offset) {
    if (!audit_) return;
    // After a damaged header, the chain can only be picked up where the index says.
    if (std::exchange(chain_is_broken_, false)) audit_->skip_to(offset);
    while (!chain_is_broken_ && audit_->next_position() <= offset) {
      const uint64_t position = audit_->next_position();
      const auto damage = damage_in([&] {
        const RecordHeader header = file_->header_at(position);
        audit_->add(header, position, file_->metadata_of(header, position, stored_));
      });
      if (!damage) continue;
      audit_->note_damage(position, *damage);
      audit_->skip_to(offset);
      chain_is_broken_ = position == offset;
    }
  }

  void finish_audit() {
    audit_until(summary_.index_offset);
    audit_until(file_->size() - format::kHeaderBytes);
    if (audit_ && audit_->is_clean() && !lost_pages_ &&
        (!audit_->has_ended() || audit_->pages() != delivered_)) {
      audit_->note_damage(summary_.index_offset,
                          "the index and the records beside the data disagree");
    }
    audit_.reset();
  }

  std::shared_ptr<const ArchiveFile> file_;
  Care care_;
  Report& report_;
  format::BlockDecoder decoder_{default_kernel()};
  Buffer stored_;
  Buffer decoded_;
  format::Summary summary_;
  std::optional<format::Origin> origin_;
  std::map<uint64_t, uint64_t> shifts_;
  bool lost_pages_ = false;

  std::optional<IndexCursor> index_;
  std::vector<Child> surveyed_;
  size_t next_surveyed_ = 0;
  uint64_t last_segment_offset_ = 0;

  std::optional<Audit> audit_;
  bool chain_is_broken_ = false;
  PageDigest delivered_;
};

}  // namespace

std::unique_ptr<SegmentSource> open_file_source(std::shared_ptr<const ArchiveFile> file, Care care,
                                                Report& report) {
  return std::make_unique<IndexedSegments>(std::move(file), care, report);
}

}  // namespace harc
