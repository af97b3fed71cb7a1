// The serial first stage: groups tasks into batches. Where a batch ends depends only on the
// entries, never on the threads, so neither do the archive's bytes.
#pragma once

#include "archiver/pack/stages/large_file.h"

namespace harc {

class Batcher {
 public:
  using Feed = std::function<std::optional<Task>()>;

  // With `alone`, each task gets batches of its own, which cannot overflow, and is taken from the
  // feed only when the one before is done.
  Batcher(const PackContext& context, Feed feed, bool alone)
      : context_(context),
        feed_(std::move(feed)),
        alone_(alone),
        reader_(context.source.new_reader()) {}

  bool fill(Batch& batch);

 private:
  bool continue_large_file(Batch& batch);
  bool needs_rows(const Task& task) const;
  uint64_t bytes_to_store(const Task& task) const;

  const PackContext& context_;
  Feed feed_;
  bool alone_;
  std::optional<Task> waiting_;
  std::shared_ptr<LargeFile> large_file_;
  std::unique_ptr<EntryReader> reader_;
};

}  // namespace harc
