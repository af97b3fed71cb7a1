#include "archiver/write/stored_page.h"

#include "core/base/error.h"
#include "core/base/escape.h"
#include "core/format/page.h"

namespace harc {

bool store_page(const format::Page& page, format::BlockEncoder& encoder, Buffer& stored) {
  Buffer original;
  original.reserve(stored.size() * 2);
  const std::optional<size_t> hash_bytes = format::encode_page(page, original);
  stored.clear();
  if (!hash_bytes) return false;
  try {
    format::decode_page(original.view());
  } catch (const Error& error) {
    throw Error(Error::Kind::failed, "cannot store the entries from " + quote(page.rows[0].path) +
                                         " on, as no reader would take them: " + error.what());
  }
  encoder.append_parcel(original, stored, *hash_bytes);
  return true;
}

}  // namespace harc
