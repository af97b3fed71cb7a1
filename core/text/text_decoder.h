// Undoes what editors and shells do to a text file: byte-order marks, UTF-16 and UTF-32, and CRLF
// or CR line ends. Other bytes pass unchanged, because file names need not be UTF-8.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace harc {

class TextDecoder {
 public:
  // Takes the next piece of the file, or an empty one at its end, and returns text whose lines end
  // in LF. The encoding and the kind of line end are judged from the first piece.
  // Throws Error (invalid), starting "line N: ", for a NUL or for broken UTF-16 or UTF-32.
  std::string decode(std::string_view piece);

 private:
  struct Encoding {
    size_t unit_bytes = 1;
    bool big_endian = false;
  };

  static Encoding detect_encoding(std::string_view start);
  char32_t unit_at(size_t offset) const;
  std::string transcode(bool at_end);
  std::string clean(std::string_view text);
  [[noreturn]] void fail(std::string_view uncounted_text, std::string_view flaw) const;

  bool started_ = false;
  Encoding encoding_;
  bool cr_ends_lines_ = false;  // As on the classic Mac, where no LF occurs at all.
  std::string undecoded_;       // The start of a character that the next piece completes.
  size_t held_crs_ = 0;         // Dropped if an LF follows.
  size_t line_ = 1;
  bool at_line_start_ = true;
};

}  // namespace harc
