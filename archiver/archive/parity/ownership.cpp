#include "archiver/archive/parity/ownership.h"

#include <algorithm>

#include "archiver/archive/damage.h"
#include "archiver/archive/records/record_decoder.h"
#include "archiver/archive/records/record_scanner.h"
#include "archiver/encryption/age_start.h"
#include "archiver/fs/io.h"

namespace harc {
namespace {

using format::kHeaderBytes;
using format::RecordHeader;

// Empty if they are not all to be had.
Buffer bytes_at(const ByteSource& source, uint64_t offset, size_t count) {
  Buffer bytes(count);
  try {
    if (source.read_at(offset, bytes.span()) != count) bytes.clear();
  } catch (const io::SystemError&) {
    bytes.clear();
  }
  return bytes;
}

std::optional<RecordHeader> header_in(ByteView bytes) try {
  return format::load_header(bytes);
} catch (const Error&) {
  return std::nullopt;
}

bool has_age_header(const ByteSource& file) try {
  Buffer taken;
  return read_age_start(file, taken).has_value();
} catch (const Error&) {
  return false;
}

// The first stanza is random. A header that is still well-formed has not lost half of it by
// accident.
bool has_other_age_header(const MendedFile& file) {
  const parity::Head& head = file.parity().head();
  const Buffer start = bytes_at(file.original(), 0, head.size());
  size_t different = 0;
  for (size_t i = 0; i < start.size(); ++i) different += start.data()[i] != head[i] ? 1 : 0;
  return different > head.size() / 4 && has_age_header(file.original());
}

// Where no whole sector is left, parity can stand in only for a small file.
constexpr size_t kComparedBytes = size_t{1} << 20;

bool shares_ciphertext(const MendedFile& file) try {
  constexpr size_t kTellingBytes = sizeof(age::PayloadNonce);
  Buffer taken;
  const std::optional<AgeStart> start = read_age_start(file, taken);
  if (!start) return false;
  SectorRun run;
  for (uint64_t offset = 0; offset < std::min<uint64_t>(kComparedBytes, *file.size());
       offset += parity::kSectorBytes) {
    file.sectors().read(offset / parity::kSectorBytes, 1, run);
    const Buffer found(run.bytes.view());
    if (run.states[0] == SectorState::sound || !file.mender().mend(run, 0)) continue;
    for (size_t at = 0; at < found.size(); at += kTellingBytes) {
      const ByteView some = found.view().subspan(at, kTellingBytes);
      if (offset + at >= start->chunks_offset && offset + at + kTellingBytes <= *file.size() &&
          std::ranges::equal(some, run.bytes.view().subspan(at, kTellingBytes)))
        return true;
    }
  }
  return false;
} catch (const Error&) {
  return false;
}

// Whether the file is empty, unreadable or zeros wherever it differs, so that nothing can be lost.
bool holds_nothing_else(const MendedFile& file) {
  if (file.original().size() > std::min<uint64_t>(kComparedBytes, *file.size())) return false;
  SectorRun run;
  for (uint64_t number = 0; number < parity::sectors_in(*file.original().size()); ++number) {
    file.sectors().read(number, 1, run);
    const Buffer found(run.bytes.view());
    if (run.states[0] != SectorState::sound && !file.mender().mend(run, 0))
      std::ranges::fill(run.bytes.span(), 0);
    if (!std::ranges::equal(found.view(), run.bytes.view(),
                            [](uint8_t is, uint8_t was) { return is == 0 || is == was; }))
      return false;
  }
  return true;
}

// Every page holds the hashes of its content, so the data need not be compared.
bool has_other_records(const MendedFile& file, const format::Hash128& identity) {
  RecordScanner scanner(file.original(), identity);
  RecordDecoder decoder;
  while (const std::optional<ScannedRecord> record = scanner.next()) {
    const RecordHeader& header = record->header;
    if (header.offset != record->position + file.sectors().lost_start()) continue;
    if (header.end_offset() > file.size()) return true;
    const bool is_intact = record->body.size() >= header.metadata_bytes() &&
                           !damage_in([&] { decoder.load(header, record->metadata()); });
    const size_t count =
        kHeaderBytes + (is_intact && header.is_known() ? header.metadata_bytes() : 0);
    const Buffer found = bytes_at(file.original(), record->position, count);
    const Buffer expected = bytes_at(file, header.offset, count);
    if (!found.empty() && !expected.empty() && !std::ranges::equal(found.view(), expected.view()))
      return true;
  }
  return false;
}

}  // namespace

bool parity_is_own(const MendedFile& file, Scrutiny scrutiny) {
  const uint64_t size = file.original().size().value();
  const ByteView head = file.parity().head();
  const Buffer first_bytes = bytes_at(file.original(), 0, kHeaderBytes);
  const std::optional<RecordHeader> own = header_in(head);
  const std::optional<RecordHeader> first = header_in(first_bytes.view());
  const std::optional<RecordHeader> last = header_in(
      bytes_at(file.original(), size - std::min<uint64_t>(size, kHeaderBytes), kHeaderBytes)
          .view());
  const auto is_own = [&](const std::optional<RecordHeader>& header) {
    return own && header && header->identity == own->identity;
  };

  // A whole archive of another size, or one that someone has appended.
  if (last && last->type == format::RecordType::end &&
      (is_own(last) ? last->end_offset() != file.size() : size > file.size()))
    return false;
  if (is_own(first) || is_own(last)) {
    // A salvage has the identity of its original, and a longer start.
    if (is_own(first) && first->offset == 0 &&
        !std::ranges::equal(first_bytes.view(), head.first(kHeaderBytes)))
      return false;
    return (scrutiny == Scrutiny::ends && !own->identity.is_zero()) ||
           !has_other_records(file, own->identity);
  }

  // Two encrypted files have no sector in common, but two plain ones may.
  const bool shares_sectors = file.sectors().sound_samples() != 0;
  if (!own && shares_sectors) return true;
  if (first || last || has_other_age_header(file)) return false;
  if (!own) return shares_ciphertext(file) || holds_nothing_else(file);
  const std::optional<ScannedRecord> any = RecordScanner(file.original()).next();
  if (any) return any->header.identity == own->identity && !has_other_records(file, own->identity);
  return shares_sectors || holds_nothing_else(file);
}

}  // namespace harc
