#include "archiver/archive/records/record_scanner.h"

#include "archiver/fs/io.h"

namespace harc {
namespace {

using format::kHeaderBytes;

constexpr size_t kSearchBytes = size_t{64} << 10;
constexpr size_t kDiskSectorBytes = 4096;

}  // namespace

RecordScanner::RecordScanner(const ByteSource& input, std::optional<format::Hash128> identity)
    : input_(input), identity_(identity) {}

std::optional<ScannedRecord> RecordScanner::next(uint64_t reach) {
  const std::optional<format::RecordHeader> header = find_header(reach);
  if (!header) return std::nullopt;
  identity_ = header->identity;
  ScannedRecord record{*header, position_ - kHeaderBytes, {}};
  if (header->body_bytes != 0) take_body(header->body_bytes, record.body);
  return record;
}

void RecordScanner::take_body(size_t declared_bytes, Buffer& body) {
  // What was read ahead is searched in place, or a run of lying headers would each copy all of it.
  const ByteView ready = ahead_.view().subspan(ahead_start_);
  const size_t in_reach = std::min(declared_bytes, ready.size());
  if (const size_t cut = first_header_in(ready, in_reach); cut < in_reach) return take(cut, body);
  // The body grows in steps, so a header that lies about its size costs no more than it delivers.
  const size_t wanted = declared_bytes + kHeaderBytes;
  size_t size = 0;
  for (size_t step = std::min(wanted, 2 * kMaxBlockBytes);; step = std::min(wanted, 2 * step)) {
    take(step - body.size(), body);
    const bool last = step == wanted || body.size() < step;
    const size_t limit = std::min(declared_bytes, body.size());
    size = first_header_in(body.view(), limit);
    if (last || size < limit) break;
  }
  put_back(body.view().subspan(size));
  body.resize(size);
}

Buffer RecordScanner::peek(size_t count) {
  Buffer bytes;
  take(count, bytes);
  put_back(bytes.view());
  return bytes;
}

std::optional<format::RecordHeader> RecordScanner::find_header(uint64_t reach) {
  const uint64_t start = position_;
  Buffer window;
  for (size_t count = kHeaderBytes; position_ - start <= reach;
       count = std::min(2 * count, kSearchBytes)) {
    window.clear();
    take(count, window);
    const size_t at = first_header_in(window.view(), window.size());
    if (at != window.size()) {
      put_back(window.view().subspan(at + kHeaderBytes));
      return format::load_header(window.view().subspan(at));
    }
    if (window.size() < count) break;
    put_back(window.view().last(kHeaderBytes - 1));
  }
  return std::nullopt;
}

size_t RecordScanner::first_header_in(ByteView bytes, size_t limit) {
  bytes = bytes.first(std::min(bytes.size(), limit + kHeaderBytes));
  for (size_t at = 0; (at += format::find_marker(bytes.subspan(at))) < limit; ++at) {
    const std::optional<format::RecordHeader> header = format::load_header(bytes.subspan(at));
    if (!header) continue;
    if (header->identity == identity_.value_or(header->identity)) return at;
    met_other_archive_ = met_other_archive_ || header->type == format::RecordType::start;
  }
  return limit;
}

void RecordScanner::take(size_t count, Buffer& into) {
  const size_t before = into.size();
  const size_t ready = std::min(count, ahead_.size() - ahead_start_);
  into.reserve(before + count);
  into.append(ahead_.view().subspan(ahead_start_, ready));
  ahead_start_ += ready;
  const size_t missing = count - ready;
  if (missing != 0) into.resize(before + ready + read_input({into.extend(missing), missing}));
  position_ += into.size() - before;
}

void RecordScanner::put_back(ByteView bytes) {
  position_ -= bytes.size();
  if (ahead_start_ < ahead_.size()) {
    // Some are left, so these came from here too, and still stand before them.
    ahead_start_ -= bytes.size();
    return;
  }
  ahead_.clear();
  ahead_.append(bytes);
  ahead_start_ = 0;
}

size_t RecordScanner::read_input(MutableBytes into) {
  if (input_ended_) return 0;
  const size_t count = io::or_fail("cannot read the archive", [&] {
    const std::optional<size_t> whole = try_read(input_position_, into);
    return whole ? *whole : read_around_bad_sectors(into);
  });
  input_position_ += count;
  input_ended_ = count < into.size();
  return count;
}

// Nothing if the bytes are unreadable, or known to be wrong.
std::optional<size_t> RecordScanner::try_read(uint64_t position, MutableBytes into) {
  std::optional<size_t> count;
  try {
    const auto damage = damage_in([&] { count = input_.read_at(position, into); });
    if (damage && !wrong_bytes_) wrong_bytes_ = damage;
  } catch (const io::SystemError& error) {
    if (error.code() != EIO || !input_.size()) throw;
  }
  return count;
}

size_t RecordScanner::read_around_bad_sectors(MutableBytes into) {
  const uint64_t size = input_.size().value_or(UINT64_MAX);
  into = into.first(std::min<uint64_t>(into.size(), size - std::min(size, input_position_)));
  for (size_t done = 0; done < into.size();) {
    const uint64_t position = input_position_ + done;
    const MutableBytes sector = into.subspan(
        done, std::min(into.size() - done, kDiskSectorBytes - position % kDiskSectorBytes));
    const std::optional<size_t> count = try_read(position, sector);
    if (!count) std::ranges::fill(sector, 0);
    if (count && *count < sector.size()) return done + *count;
    done += sector.size();
  }
  return into.size();
}

}  // namespace harc
