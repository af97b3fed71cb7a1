#include "archiver/archive/catalog.h"

#include <fmt/format.h>

#include "core/format/page.h"
#include "core/format/wire.h"

namespace harc {
namespace {

using format::FrameType;
using format::kCatalogMarker;

bool has_catalog_marker(const ArchiveFile& file, uint64_t position) {
  Buffer bytes;
  return !damage_in([&] { file.read(position, kCatalogMarker.size(), bytes); }) &&
         std::ranges::equal(bytes.view(), kCatalogMarker);
}

}  // namespace

bool looks_like_catalog(const ArchiveFile& file) {
  // An archive that is cut short may end in a catalog that it holds.
  return file.size() >= kCatalogMarker.size() &&
         (has_catalog_marker(file, 0) ||
          (has_catalog_marker(file, file.size() - kCatalogMarker.size()) &&
           !file.looks_like_archive()));
}

class Catalog::Cursor final : public SegmentCursor {
 public:
  explicit Cursor(const Catalog& catalog) : catalog_(catalog) {}

  std::shared_ptr<const Segment> next() override {
    if (next_ == catalog_.pages_.size()) return nullptr;
    return std::make_shared<Segment>(Segment{.page = catalog_.page(next_++, decoder_)});
  }
  void seek(const format::Key& key) override { next_ = catalog_.page_for(key, decoder_); }

  const format::Summary& summary() const override { return catalog_.summary(); }
  const format::Origin& origin() override { return catalog_.origin_; }
  uint64_t archive_bytes() const override { return catalog_.summary_.archive_bytes; }
  bool lost_pages() const override { return false; }

 private:
  const Catalog& catalog_;
  format::BlockDecoder decoder_{default_kernel()};
  size_t next_ = 0;
};

template <typename Work>
void Catalog::naming_damage(Work work) const {
  if (const std::optional<Damage> damage = damage_in(work)) {
    throw Error(Error::Kind::invalid,
                fmt::format("the catalog {} is damaged: {}; make it again with harc catalog, or "
                            "make a full backup",
                            input_name(file_.path()), damage->detail));
  }
}

Catalog::Catalog(ArchiveFile file) : file_(std::move(file)) {
  naming_damage([&] { read_frames(); });
}

void Catalog::read_frames() {
  if (!has_catalog_marker(file_, 0)) format::throw_damaged("its start is overwritten");
  const uint64_t end = file_.size() - kCatalogMarker.size();
  if (end == 0 || !has_catalog_marker(file_, end))
    format::throw_damaged("it is cut off, or its end is overwritten");
  format::FrameChain chain;
  Buffer frame;
  FrameType type{};
  for (uint64_t at = kCatalogMarker.size(); at != end || type != FrameType::summary;
       at += frame.size()) {
    const std::optional<size_t> size =
        format::frame_bytes(file_.read(at, format::kFrameHeadBytes, frame));
    if (!size || *size > end - at || !chain.accept(file_.read(at, *size, frame)))
      format::throw_damaged(fmt::format("the part at byte {} fails its checksum", at));
    const FrameType last = std::exchange(type, static_cast<FrameType>(frame.data()[0]));
    if (last == FrameType::summary || (type == FrameType::origin) != (at == kCatalogMarker.size()))
      format::throw_invalid("a catalog's frames are out of order");
    const ByteView body = format::frame_body(frame.view());
    if (type == FrameType::origin) {
      origin_ = format::decode_origin(body);
    } else if (type == FrameType::page) {
      pages_.push_back({at + format::kFrameHeadBytes, body.size()});
    } else if (type == FrameType::summary) {
      summary_ = format::decode_catalog_summary(body);
    } else if (type != FrameType::digests) {
      refuse("the catalog " + input_name(file_.path()) + " needs a newer harc");
    }
  }
}

std::unique_ptr<SegmentCursor> Catalog::segments() const {
  return std::make_unique<Cursor>(*this);
}

void Catalog::read(uint64_t offset, size_t least, size_t most, Buffer& into) const {
  const uint64_t left = file_.size() - std::min(offset, file_.size());
  naming_damage([&] { file_.read(offset, std::max(least, std::min<uint64_t>(most, left)), into); });
}

format::Page Catalog::page(size_t number, format::BlockDecoder& decoder) const {
  Buffer body;
  read(pages_[number].offset, pages_[number].bytes, 0, body);
  return format::decode_catalog_page(body.view(), decoder);
}

// The last page whose first key is not after `key`, or else the first.
size_t Catalog::page_for(const format::Key& key, format::BlockDecoder& decoder) const {
  const std::lock_guard lock(keys_mutex_);
  size_t low = 0;
  for (size_t high = pages_.size(); high - low > 1;) {
    const size_t middle = low + (high - low) / 2;
    if (!first_keys_.contains(middle))
      first_keys_[middle] = format::key_of(page(middle, decoder).rows[0]);
    (first_keys_[middle] <= key ? low : high) = middle;
  }
  return low;
}

ByteView DigestsReader::read(const format::DigestsRef& digests) {
  constexpr size_t kAheadBytes = 16 << 10;
  if (digests.bytes == 0) return {};
  if (digests.offset < offset_ || digests.offset - offset_ > bytes_.size() ||
      digests.offset - offset_ + digests.bytes > bytes_.size()) {
    catalog_.read(digests.offset, digests.bytes, kAheadBytes, bytes_);
    offset_ = digests.offset;
  }
  return bytes_.view().subspan(digests.offset - offset_, digests.bytes);
}

}  // namespace harc
