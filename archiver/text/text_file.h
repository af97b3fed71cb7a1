// Reads a text file that an editor may have saved, a piece at a time.
#pragma once

#include <string>
#include <string_view>

#include "archiver/text/input_file.h"
#include "core/text/text_decoder.h"

namespace harc {

// Gives what TextDecoder makes of the file. Errors name the file, and the line if it is not text.
class TextFile {
 public:
  // The advice, if any, is added to the message about a file that is not text.
  explicit TextFile(const std::string& path, std::string_view advice = {})
      : file_(path), advice_(advice) {}

  // The next piece; empty only at the end.
  std::string read();
  std::string read_rest();

  const std::string& name() const { return file_.name(); }

 private:
  InputFile file_;
  TextDecoder decoder_;
  std::string advice_;
};

}  // namespace harc
