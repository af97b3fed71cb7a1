// The plaintext of an age file's chunks. A read that touches a chunk which is not authentic throws
// Error::Kind::damaged, and what it has put into the caller's memory by then is authentic or zeros.
// The other chunks can still be read.
#pragma once

#include <memory>

#include "archiver/bytes/source.h"
#include "core/age/payload.h"

namespace harc {

// The chunks start at `start` in `sealed`. Each thread that reads decrypts what it needs.
std::shared_ptr<const ByteSource> decrypt_file(std::shared_ptr<const ByteSource> sealed,
                                               uint64_t start, const age::PayloadCipher& cipher);

// Decrypts ahead on up to `threads` others. Unlike most pipes, it can be read from any offset that
// is not before the start of the last read, so its reader can find the edges of damage.
std::shared_ptr<const ByteSource> decrypt_pipe(std::shared_ptr<const ByteSource> sealed,
                                               uint64_t start, const age::PayloadCipher& cipher,
                                               size_t threads);

[[noreturn]] void throw_unauthentic(uint64_t chunk_number);

}  // namespace harc
