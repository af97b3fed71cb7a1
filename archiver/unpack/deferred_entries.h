// Entries without content that wait for the end of a restore, kept out of memory.
#pragma once

#include "archiver/fs/spilled_list.h"
#include "archiver/unpack/place.h"
#include "core/format/entry.h"

namespace harc {

struct Deferred {
  format::Entry entry;  // Its path, leader and metadata; no status or extents.
  Place place;
};

// For one thread at a time.
class DeferredEntries {
 public:
  explicit DeferredEntries(std::string scratch_directory) : list_(std::move(scratch_directory)) {}

  size_t size() const { return list_.size(); }
  size_t add(const format::Entry& entry, const Place& place);
  Deferred at(size_t number);

 private:
  SpilledList list_;
  Buffer spelled_;
};

}  // namespace harc
