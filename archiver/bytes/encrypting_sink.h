// Seals what is written to it as the chunks of an age file.
#pragma once

#include <deque>
#include <future>

#include "archiver/bytes/sink.h"
#include "core/age/payload.h"
#include "core/base/buffer.h"

namespace harc {

// Writes come from a serial stage, so the sealing is handed to other threads, a batch of chunks at
// a time. Only the caller's thread writes to `inner`.
class EncryptingSink final : public ByteSink {
 public:
  // `inner` already has the header and the nonce. With one thread, the caller does all the work.
  EncryptingSink(ByteSink& inner, age::PayloadCipher cipher, size_t threads);

  void write(ByteView bytes) override;
  // Seals the last chunk. Without this call, every reader finds the file cut off.
  void finish();

  uint64_t sealed_bytes() const { return sealed_bytes_; }

 private:
  void start_sealing(bool is_last);
  void pass_on_oldest();

  ByteSink& inner_;
  age::PayloadCipher cipher_;
  size_t threads_;
  Buffer batch_;  // Chunks, with room for its tag after each but the last.
  Buffer spare_;
  uint64_t next_chunk_ = 0;
  uint64_t sealed_bytes_ = 0;
  std::deque<std::future<Buffer>> sealing_;  // Last, so that it waits while the cipher is there.
};

}  // namespace harc
