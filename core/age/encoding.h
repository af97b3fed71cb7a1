// The two text forms of bytes that age uses. Each has one spelling for any bytes, and the decoders
// take no other.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/bytes.h"

namespace harc::age {

// RFC 4648, without padding.
std::string to_base64(ByteView bytes);
std::optional<std::vector<uint8_t>> from_base64(std::string_view text);

// BIP 173, without its limit on length. The text is in the case of `prefix`, which leaves out the
// "1" that follows it.
std::string to_bech32(std::string_view prefix, ByteView bytes);
// False unless the text has that prefix, passes its checksum and fills `bytes` exactly.
bool from_bech32(std::string_view prefix, std::string_view text, MutableBytes bytes);

}  // namespace harc::age
