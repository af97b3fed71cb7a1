// SHA-256, for where equal hashes must prove equal content even against an adversary.
// The first use loads libcrypto, and throws Error if that is missing.
#pragma once

#include <array>
#include <memory>

#include "core/base/bytes.h"

struct evp_md_ctx_st;

namespace harc::crypto {

inline constexpr size_t kDigestBytes = 32;
using Digest = std::array<uint8_t, kDigestBytes>;

// For one thread at a time. Keep one for many short inputs: that saves an allocation for each.
class Sha256 {
 public:
  Sha256();

  void update(ByteView bytes);
  // The hash of all that was given since the last call. The object is then ready for more.
  Digest finish();

 private:
  std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)> state_;
  bool started_ = false;
};

Digest sha256(ByteView bytes);

}  // namespace harc::crypto
