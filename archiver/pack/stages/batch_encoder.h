// The parallel stage: opens, reads, hashes and encodes what a batch names, and encodes its page.
// Trouble with an entry marks that entry's row and nothing else. One for each thread.
#pragma once

#include "archiver/pack/stages/piece_store.h"
#include "archiver/write/stored_page.h"

namespace harc {

class BatchEncoder {
 public:
  explicit BatchEncoder(PackContext& context)
      : context_(context), store_(context), reader_(context.source.new_reader()) {}

  void encode(Batch& batch);
  // Encodes the page again after a change to its rows.
  void seal(Batch& batch);

 private:
  void encode_piece(Batch& batch);
  void encode_task(Batch& batch, const Task& task, format::Entry& row);
  bool take_over_file(const Task& task, format::Entry& row);
  void read_file(Batch& batch, const Task& task, format::Entry& row);

  PackContext& context_;
  PieceStore store_;
  std::unique_ptr<EntryReader> reader_;
  Buffer piece_;
};

}  // namespace harc
