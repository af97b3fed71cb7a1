#include "archiver/unpack/link_outcomes.h"

namespace harc {

void LinkOutcomes::set_place(const format::Entry& member, const Place& place) {
  const std::string& leader = member.leads_group ? member.path : member.leader;
  const std::lock_guard lock(mutex_);
  numbers_[path_key(leader)] = places_.add({.type = member.type}, place);
}

std::optional<Place> LinkOutcomes::place_of(const format::Entry& member) {
  const std::lock_guard lock(mutex_);
  const auto found = numbers_.find(path_key(member.leader));
  if (found == numbers_.end()) return std::nullopt;
  Deferred kept = places_.at(found->second);
  // A crafted archive can have members of another type.
  if (kept.entry.type != member.type) return std::nullopt;
  return std::move(kept.place);
}

void LinkOutcomes::set_failure(const std::string& leader, Damage failure) {
  const std::lock_guard lock(mutex_);
  failures_[leader] = std::move(failure);
}

std::optional<Damage> LinkOutcomes::failure_of(const std::string& leader) {
  const std::lock_guard lock(mutex_);
  const auto found = failures_.find(leader);
  return found == failures_.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace harc
