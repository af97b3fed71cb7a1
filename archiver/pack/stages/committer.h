// The serial last stage: writes batches in order. It also settles what only order can tell, and
// packs again, entry by entry, the rare batch that a live tree has upset.
#pragma once

#include "archiver/pack/publish/catalog_companion.h"
#include "archiver/pack/stages/batch_encoder.h"
#include "archiver/pack/stages/leader_repair.h"
#include "archiver/write/archive_writer.h"

namespace harc {

class Committer {
 public:
  Committer(PackContext& context, ArchiveWriter& writer, CatalogCompanion& catalog)
      : context_(context), writer_(writer), catalog_(catalog), encoder_(context) {}

  void commit(Batch& batch);
  // Writes what it has held back.
  void finish();
  uint64_t bytes_read() const { return bytes_read_; }

 private:
  void pack_each_alone(std::vector<Task>& tasks);
  void write(Batch& batch);
  bool may_join(const Batch& batch) const;
  void join(const Batch& batch);
  void put(const Batch& batch);

  PackContext& context_;
  ArchiveWriter& writer_;
  CatalogCompanion& catalog_;
  BatchEncoder encoder_;
  LeaderRepair leaders_;
  Batch joined_;
  uint64_t bytes_read_ = 0;
};

}  // namespace harc
