#include "archiver/encryption/public_summary.h"

#include <algorithm>

#include "archiver/encryption/age_start.h"
#include "core/age/payload.h"
#include "core/base/error.h"

namespace harc {
namespace {

// A prime, so that a cut at a round number is no likelier to pass for an end than any other: one in
// about 2,000 does. The padding is half of this on average.
constexpr uint64_t kLengthModulus = 4093;

uint64_t remainder_for(const format::Hash128& identity, bool has_omissions) {
  const uint64_t complete = identity.low % kLengthModulus;
  const uint64_t distance = 1 + identity.high % (kLengthModulus - 1);
  return has_omissions ? (complete + distance) % kLengthModulus : complete;
}

bool is_end(uint64_t file_size, uint64_t chunks_offset, const format::Hash128& identity,
            bool has_omissions) {
  // A run that fails stops between two chunks, and a full disk or a crash between two sectors.
  // Those cuts never pass.
  constexpr uint64_t kSectorBytes = 512;
  return file_size > chunks_offset + crypto::kTagBytes &&
         (file_size - chunks_offset) % age::kSealedChunkBytes != 0 &&
         file_size % kSectorBytes != 0 &&
         file_size % kLengthModulus == remainder_for(identity, has_omissions);
}

uint64_t stanza_checksum(std::span<const age::Stanza> earlier, ByteView summary) {
  std::string text;
  for (const age::Stanza& stanza : earlier) text += age::to_text(stanza);
  return format::checksum(as_bytes(text.append(as_text(summary))), 0);
}

std::optional<ByteView> checked_summary_in(const age::Header& header) {
  const auto stanza = std::ranges::find(header.stanzas, kPublicStanzaType, &age::Stanza::type);
  if (stanza == header.stanzas.end()) return std::nullopt;
  const ByteView body = stanza->body;
  if (body.size() < sizeof(uint64_t) ||
      load_le<uint64_t>(body.data()) !=
          stanza_checksum({header.stanzas.begin(), stanza}, body.subspan(sizeof(uint64_t)))) {
    age::throw_malformed("it fails its checksum");
  }
  return body.subspan(sizeof(uint64_t));
}

// After a crash, a file may have its length and not its bytes.
bool ends_in_zeros(const ByteSource& file, uint64_t size) {
  std::array<uint8_t, crypto::kTagBytes> tag{};
  file.read_at(size - tag.size(), tag);
  return format::all_zero(tag);
}

}  // namespace

age::Stanza public_stanza(const format::Summary& summary, const std::vector<age::Stanza>& earlier) {
  format::Summary told{
      .identity = summary.identity, .time = summary.time, .series = summary.series};
  told.salvaged = summary.salvaged;
  for (const format::Base& base : summary.bases) told.bases.push_back({base.identity});
  const Buffer encoded = format::encode_summary(told);

  std::vector<uint8_t> body(sizeof(uint64_t) + encoded.size());
  store_le(body.data(), stanza_checksum(earlier, encoded.view()));
  std::ranges::copy(encoded.view(), body.begin() + sizeof(uint64_t));
  return {{std::string(kPublicStanzaType)}, std::move(body)};
}

void check_public_stanza(const age::Header& header) {
  checked_summary_in(header);
}

uint64_t padded_size(const format::Summary& summary, uint64_t least, uint64_t chunks_offset) {
  while (!is_end(chunks_offset + age::sealed_size_of(least), chunks_offset, summary.identity,
                 summary.has_omissions())) {
    ++least;
  }
  return least;
}

std::optional<format::Summary> read_public_summary(const ByteSource& file) try {
  Buffer taken;
  const std::optional<AgeStart> start = read_age_start(file, taken);
  const std::optional<ByteView> encoded = start ? checked_summary_in(start->header) : std::nullopt;
  if (!encoded) return std::nullopt;
  format::Summary summary = format::decode_summary(*encoded);
  summary.totals.reset();
  for (format::Base& base : summary.bases) {
    base.name = format::to_hex(base.identity);
    base.pieces = 1;
  }

  const uint64_t file_size = file.size().value_or(0);
  for (const bool has_omissions : {false, true}) {
    if (is_end(file_size, start->chunks_offset, summary.identity, has_omissions) &&
        !ends_in_zeros(file, file_size))
      summary.totals = format::Totals{.omissions = has_omissions ? 1U : 0U};
  }
  return summary;
} catch (const Error&) {
  return std::nullopt;
}

}  // namespace harc
