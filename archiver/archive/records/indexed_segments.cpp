#include "archiver/archive/records/indexed_segments.h"

#include "archiver/archive/records/file_audit.h"
#include "archiver/archive/records/index_cursor.h"
#include "core/format/page.h"
#include "core/format/wire.h"

namespace harc {
namespace {

using format::Child;
using format::RecordType;

// At any time, exactly one of `index_` and `survey_` gives the pages.
class IndexedSegments final : public SegmentCursor {
 public:
  IndexedSegments(const Archive& archive, CheckLevel level, Report& report)
      : archive_(archive), file_(archive.file()), report_(report) {
    if (!archive.has_end()) {
      origin_ = archive.survey().origin;
      follow_survey();
      return;
    }
    index_.emplace(file_, summary().root_offset, decoder_);
    if (level == CheckLevel::thorough) audit_.emplace(file_, decoder_, report);
  }

  std::shared_ptr<const Segment> next() override {
    while (const std::optional<Child> child = next_child()) {
      last_segment_offset_ = child->segment_offset;
      if (audit_) audit_->advance_to(child->segment_offset);
      if (std::shared_ptr<const Segment> segment = load_either_copy(*child)) return segment;
    }
    if (audit_) audit_->finish(summary().index_offset, lost_pages_);
    audit_.reset();
    return nullptr;
  }

  void seek(const format::Key& key) override {
    audit_.reset();
    if (index_ && damage_in([&] { index_->seek(key); })) abandon_index();
    if (!index_) next_surveyed_ = child_for(survey_->pages, key);
  }

  const format::Summary& summary() const override { return archive_.summary(); }
  uint64_t archive_bytes() const override { return file_.size(); }
  bool lost_pages() const override { return lost_pages_; }

  const format::Origin& origin() override {
    if (origin_) return *origin_;
    const auto load = [&](uint64_t offset, RecordType type) {
      origin_ = file_.load(offset, type, decoder_).origin();
    };
    if (const auto damage = damage_in([&] { load(summary().index_offset, RecordType::index); })) {
      report_.problem(ProblemKind::damaged, "",
                      "the record of its origin is damaged: " + damage->detail);
      damage_in([&] { load(file_.header_at(0).end_offset(), RecordType::origin); });
    }
    return origin_ ? *origin_ : origin_.emplace();
  }

 private:
  void abandon_index() {
    report_.problem(ProblemKind::damaged, "",
                    "the index is damaged, so the whole archive is searched");
    index_.reset();
    audit_.reset();
    follow_survey();
  }

  // Goes on after the last segment that was given.
  void follow_survey() {
    survey_ = &archive_.survey();
    lost_pages_ = lost_pages_ || !survey_->has_all_pages;
    const auto resume =
        std::ranges::upper_bound(survey_->pages, last_segment_offset_, {}, &Child::segment_offset);
    next_surveyed_ = static_cast<size_t>(resume - survey_->pages.begin());
  }

  std::optional<Child> next_child() {
    std::optional<Child> child;
    if (index_ && damage_in([&] { child = index_->next(); })) abandon_index();
    if (!index_ && next_surveyed_ < survey_->pages.size()) child = survey_->pages[next_surveyed_++];
    return child;
  }

  std::shared_ptr<const Segment> load_either_copy(const Child& child) {
    std::shared_ptr<const Segment> segment;
    const auto damage = damage_in([&] { segment = load(child.record_offset, child); });
    if (!damage) return segment;
    if (!damage_in([&] { segment = load(child.segment_offset, child); })) {
      report_.problem(ProblemKind::damaged, "",
                      "a page of the index is damaged, but its copy is whole: " + damage->detail);
      return segment;
    }
    lost_pages_ = true;
    report_.problem(
        ProblemKind::damaged, child.first_key.path,
        "both copies of its page are damaged, so it and the entries next to it are lost: " +
            damage->detail);
    return nullptr;
  }

  std::shared_ptr<const Segment> load(uint64_t position, const Child& child) {
    const format::RecordHeader header = file_.header_at(position);
    if (!header.holds_page() || header.identity != summary().identity ||
        header.segment_offset() != child.segment_offset) {
      format::throw_damaged("a record is out of place");
    }
    const ByteView stored = file_.load(header, position, decoder_, stored_);
    std::shared_ptr<const Segment> segment = decoder_.segment(archive_.is_for_salvage());
    if (format::key_of(segment->page.rows[0]) != child.first_key)
      format::throw_invalid("a page does not match the index");
    if (audit_) audit_->compare(*segment, stored);
    return segment;
  }

  const Archive& archive_;
  const ArchiveFile& file_;
  Report& report_;
  RecordDecoder decoder_;
  Buffer stored_;
  std::optional<format::Origin> origin_;
  std::optional<FileAudit> audit_;
  bool lost_pages_ = false;

  std::optional<IndexCursor> index_;
  const Survey* survey_ = nullptr;
  size_t next_surveyed_ = 0;
  uint64_t last_segment_offset_ = 0;
};

}  // namespace

std::unique_ptr<SegmentCursor> indexed_segments(const Archive& archive, CheckLevel level,
                                                Report& report) {
  return std::make_unique<IndexedSegments>(archive, level, report);
}

}  // namespace harc
