#include "archiver/text/text_file.h"

#include <fmt/format.h>

#include "core/base/error.h"

namespace harc {

std::string TextFile::read() {
  while (true) {
    const std::string_view piece = file_.read();
    try {
      std::string text = decoder_.decode(piece);
      if (piece.empty() || !text.empty()) return text;
    } catch (const Error& flaw) {
      const std::string advice = advice_.empty() ? "" : " (" + advice_ + ")";
      throw Error(flaw.kind(), fmt::format("{}, {}{}", name(), flaw.what(), advice));
    }
  }
}

std::string TextFile::read_rest() {
  std::string text;
  for (std::string piece = read(); !piece.empty(); piece = read()) text += piece;
  return text;
}

}  // namespace harc
