#include "archiver/encryption/age_start.h"

#include <algorithm>

#include "archiver/encryption/keyring.h"

namespace harc {
namespace {

// False if the source ends before that.
bool take_up_to(size_t size, const ByteSource& source, Buffer& taken) {
  const size_t before = taken.size();
  if (before >= size) return true;
  taken.reserve(size);
  taken.resize(before + source.read_at(before, {taken.data() + before, size - before}));
  return taken.size() == size;
}

}  // namespace

std::optional<AgeStart> read_age_start(const ByteSource& source, Buffer& taken) {
  // Less than the smallest archive, so that this never waits for a pipe in vain.
  constexpr size_t kTellingBytes = 48;
  bool has_more = take_up_to(kTellingBytes, source, taken);
  if (as_text(taken.view()).find(age::kArmorIntroduction) != std::string_view::npos) {
    throw MissingKey(
        "is in ASCII armor, which only the stock age reads: "
        "age -d -i KEY_FILE ARCHIVE | harc unpack - FOLDER");
  }
  if (!age::starts_like_header(as_text(taken.view()))) return std::nullopt;

  std::optional<age::Header> header;
  for (size_t size = 4096; !(header = age::parse_header(taken.view())); size *= 2) {
    if (!has_more) age::throw_malformed("it is cut off");
    has_more = take_up_to(size, source, taken);
  }
  const size_t header_bytes = age::to_text(*header).size();
  AgeStart start{std::move(*header), {}, header_bytes + sizeof(age::PayloadNonce)};
  if (!take_up_to(start.chunks_offset, source, taken)) age::throw_malformed("it is cut off");
  std::copy_n(taken.data() + header_bytes, start.nonce.size(), start.nonce.begin());
  return start;
}

}  // namespace harc
