// Reads what comes before the chunks of an age file. That takes no key.
#pragma once

#include <optional>

#include "archiver/bytes/source.h"
#include "core/age/payload.h"
#include "core/base/buffer.h"

namespace harc {

struct AgeStart {
  age::Header header;
  age::PayloadNonce nonce{};
  uint64_t chunks_offset = 0;
};

// Nothing if the source is no age file. `taken` holds its first bytes, as far as they have been
// read; more are added, and may go past the nonce. Throws Error for a bad header, and MissingKey
// for a file in armor.
std::optional<AgeStart> read_age_start(const ByteSource& source, Buffer& taken);

}  // namespace harc
