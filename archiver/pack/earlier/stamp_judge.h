// Whether a file's stat proves that it is still what an earlier archive holds under its path.
#pragma once

#include <map>

#include "archiver/archive/archive.h"
#include "archiver/scan/walked_entry.h"

namespace harc {

// For one thread at a time, which gives it the entries in the archive's order.
class StampJudge {
 public:
  StampJudge(const Archive& archive, Report& damage) : archive_(archive), damage_(damage) {}

  // `row` is what stood under the folder's path, if anything.
  void note_directory(const WalkedEntry& directory, const std::optional<Row>& row);
  bool is_unchanged(const format::Entry& last_row, const WalkedEntry& file);

 private:
  bool has_twin(const format::Entry& last_row, const WalkedEntry& file);
  bool is_on_local_disk(const WalkedEntry& file);
  void index_twins();

  const Archive& archive_;
  Report& damage_;
  std::optional<std::string> changed_directory_;    // The topmost above the current entry.
  std::optional<std::vector<uint64_t>> twin_keys_;  // Sorted.
  std::map<dev_t, bool> local_devices_;
};

}  // namespace harc
