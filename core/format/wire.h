// Numbers and strings as the format spells them. The reading side checks every length.
#pragma once

#include <string>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/error.h"
#include "core/format/hash.h"
#include "core/format/path.h"

namespace harc::format {

// For bytes that fail their checksum: an accident, which the other copy may make good.
[[noreturn]] inline void throw_damaged(const std::string& what) {
  throw Error(Error::Kind::damaged, what);
}

// For bytes that pass their checksum and break a rule: no harc wrote them.
[[noreturn]] inline void throw_invalid(std::string_view what) {
  throw Error(Error::Kind::invalid, "the archive is malformed or unsafe: " + std::string(what));
}

class WireWriter {
 public:
  explicit WireWriter(Buffer& out) : out_(out) {}

  void byte(uint8_t value) { out_.push_back(value); }

  void number(uint64_t value) {
    for (; value >= 0x80; value >>= 7) byte(static_cast<uint8_t>(value | 0x80));
    byte(static_cast<uint8_t>(value));
  }

  // The step from `from` to `value`, modulo 2^64, with small steps either way kept short.
  void step(uint64_t value, uint64_t from) {
    const uint64_t difference = value - from;
    number(difference << 1 ^ (0 - (difference >> 63)));
  }

  void string(std::string_view text) {
    number(text.size());
    out_.append(as_bytes(text));
  }

  // A string as the length of what it shares with `previous`, and the rest.
  void string_after(std::string_view text, std::string_view previous) {
    const size_t shared = common_prefix(text, previous);
    number(shared);
    string(text.substr(shared));
  }

  void hash(const Hash128& value) { store_hash(out_.extend(kHashBytes), value); }

 private:
  Buffer& out_;
};

class WireReader {
 public:
  explicit WireReader(ByteView in) : in_(in) {}

  bool empty() const { return in_.empty(); }
  ByteView rest() const { return in_; }

  ByteView bytes(uint64_t count) {
    if (count > in_.size()) throw_invalid("a field runs past the end of its record");
    const ByteView taken = in_.first(count);
    in_ = in_.subspan(count);
    return taken;
  }

  uint8_t byte() { return bytes(1)[0]; }

  uint64_t number() {
    uint64_t value = 0;
    for (unsigned shift = 0;; shift += 7) {
      const uint64_t next = byte();
      if (shift == 63 && next > 1) throw_invalid("a number has more than 64 bits");
      value |= (next & 0x7F) << shift;
      if (next < 0x80) return value;
    }
  }

  uint64_t number(uint64_t limit, const char* what) {
    const uint64_t value = number();
    if (value > limit) {
      throw_invalid(std::string(what) + " is " + std::to_string(value) + ", past the limit of " +
                    std::to_string(limit));
    }
    return value;
  }

  uint32_t number32(const char* what) { return static_cast<uint32_t>(number(UINT32_MAX, what)); }

  uint64_t step(uint64_t from) {
    const uint64_t folded = number();
    return from + (folded >> 1 ^ (0 - (folded & 1)));
  }

  std::string_view string(size_t limit, const char* what) {
    return as_text(bytes(number(limit, what)));
  }

  std::string string_after(std::string_view previous, size_t limit, const char* what) {
    const std::string_view shared = previous.substr(0, number(previous.size(), "a shared prefix"));
    const std::string_view added = string(limit - shared.size(), what);
    std::string text;
    text.reserve(shared.size() + added.size());
    text.append(shared).append(added);
    return text;
  }

  Hash128 hash() { return load_hash(bytes(kHashBytes).data()); }

 private:
  ByteView in_;
};

}  // namespace harc::format
