#include "archiver/cli/huffman/counted_input.h"

#include <utility>

#include "core/base/error.h"
#include "core/huffman/study/body.h"

namespace harc::cli {

namespace study = huffman::study;

CountedInput CountedInput::of_file(const std::string& path, bool will_encode) {
  CountedInput input;
  input.file_ = std::make_unique<InputFile>(path);
  if (will_encode) input.file_->make_rewindable();
  for (auto piece = input.file_->read(); !piece.empty(); piece = input.file_->read()) {
    input.tally_.add(as_bytes(piece));
  }
  return input;
}

CountedInput CountedInput::of_text(std::string text) {
  CountedInput input;
  input.text_ = std::move(text);
  input.tally_.add(as_bytes(input.text_));
  return input;
}

void CountedInput::encode(const study::Codes& codes, study::BodyForm form,
                          const std::function<void(std::string_view)>& write) {
  study::BodyEncoder encoder(codes, form);
  if (file_) {
    file_->rewind();
    study::Tally again;
    for (auto piece = file_->read(); !piece.empty(); piece = file_->read()) {
      again.add(as_bytes(piece));
      write(encoder.encode(as_bytes(piece)));
    }
    if (again.checksum() != tally_.checksum()) {
      throw Error(Error::Kind::failed, file_->name() + " changed while it was being encoded");
    }
  } else {
    write(encoder.encode(as_bytes(text_)));
  }
  write(encoder.finish());
}

Option tree_option(std::string_view help) {
  Option option{"tree", 0, "KIND", help};
  for (const study::TreeKind kind : study::kAllTreeKinds) option.choices.push_back(tree_name(kind));
  return option;
}

study::TreeKind chosen_tree(const Arguments& arguments) {
  for (const study::TreeKind kind : study::kAllTreeKinds) {
    if (tree_name(kind) == arguments.value("tree")) return kind;
  }
  return study::TreeKind::optimal;
}

}  // namespace harc::cli
