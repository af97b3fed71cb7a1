// An input that is read twice in bounded memory: once to count it, and once to encode it.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "archiver/cli/parse/arguments.h"
#include "archiver/text/input_file.h"
#include "core/huffman/study/header.h"

namespace harc::cli {

class CountedInput {
 public:
  // Counts a file, or standard input for "-". If it is to be encoded and cannot be read again, as
  // a pipe cannot, it is copied to a temporary file on the way.
  static CountedInput of_file(const std::string& path, bool will_encode);
  static CountedInput of_text(std::string text);

  const huffman::study::Tally& tally() const { return tally_; }

  // Hands the body to `write`, part by part. Throws if the file is no longer what was counted.
  void encode(const huffman::study::Codes& codes, huffman::study::BodyForm form,
              const std::function<void(std::string_view)>& write);

 private:
  huffman::study::Tally tally_;
  std::string text_;
  std::unique_ptr<InputFile> file_;
};

// --tree, for the commands that take it.
Option tree_option(std::string_view help);
huffman::study::TreeKind chosen_tree(const Arguments& arguments);

}  // namespace harc::cli
