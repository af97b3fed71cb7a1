#include "archiver/write/held_start.h"

#include "core/format/block.h"
#include "core/format/record.h"
#include "core/format/wire.h"

namespace harc {
namespace {

// Room for the pages of a few hundred thousand unchanged files.
constexpr size_t kMaxHeldStartBytes = size_t{8} << 20;

}  // namespace

HeldStart::HeldStart(ByteSink& sink, format::Summary start)
    : sink_(sink),
      start_(std::move(start)),
      keeps_room_(!start_.bases.empty() && !start_.has_parts),
      is_waiting_(keeps_room_) {
  start_.totals.reset();
  start_.stops.reset();
  for (format::Base& base : start_.bases) base.pieces = 0;
}

Buffer HeldStart::body() const {
  Buffer fields = format::encode_summary(start_);
  if (keeps_room_ && !start_.has_parts) {
    format::WireWriter padding(fields);
    padding.number(0);  // A tag that never has a meaning.
    padding.string(std::string(format::kPartsFeature.size(), ' '));
  }
  Buffer stored;
  format::BlockEncoder(default_kernel())
      .append_parcel(fields, stored, keeps_room_ ? fields.size() : 0);
  return stored;
}

void HeldStart::write(ByteView bytes) {
  if (held_.size() + bytes.size() > kMaxHeldStartBytes) release();
  if (is_waiting_) {
    held_.append(bytes);
  } else {
    sink_.write(bytes);
  }
}

bool HeldStart::name_parts() {
  if (!is_waiting_) return false;
  start_.has_parts = true;
  const Buffer named = body();
  // A label that holds the marker can make one of the two need a mask more.
  if (named.size() != format::load_header(held_.view()).value().body_bytes) return false;
  std::ranges::copy(named.view(), held_.data() + format::kHeaderBytes);
  release();
  return true;
}

void HeldStart::release() {
  if (std::exchange(is_waiting_, false)) sink_.write(std::exchange(held_, {}).view());
}

}  // namespace harc
