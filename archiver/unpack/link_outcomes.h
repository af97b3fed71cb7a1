// What became of the first member of each hard-link group, for the later ones to go by.
#pragma once

#include <map>
#include <mutex>

#include "archiver/read/hard_links.h"
#include "archiver/unpack/deferred_entries.h"

namespace harc {

// Thread-safe. Groups are named by their leaders' stored paths.
class LinkOutcomes {
 public:
  explicit LinkOutcomes(std::string scratch_directory) : places_(std::move(scratch_directory)) {}

  // The content of the group that `member` leads or follows is now at `place`, exactly as stored.
  void set_place(const format::Entry& member, const Place& place);
  std::optional<Place> place_of(const format::Entry& member);

  void set_failure(const std::string& leader, Damage failure);
  std::optional<Damage> failure_of(const std::string& leader);

 private:
  std::mutex mutex_;
  DeferredEntries places_;
  std::map<std::string, size_t> numbers_;  // In `places_`, by the path_key() of the leader.
  std::map<std::string, Damage> failures_;
};

}  // namespace harc
