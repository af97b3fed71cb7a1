#include "archiver/pack/delta/ancestry.h"

namespace harc {

OldFile* Ancestry::candidate(size_t number) {
  const std::lock_guard lock(mutex_);
  const auto add = [&](const std::vector<format::Extent>& extents) {
    if (std::ranges::any_of(extents, &format::Extent::is_data)) files_.emplace_back(extents);
  };
  if (!std::exchange(has_begun_, true) && task_.previous) add(task_.previous->extents);
  if (number >= files_.size() && !guesses_) guesses_ = earlier_.guess_predecessors(task_);
  for (; number >= files_.size() && !guesses_->empty(); guesses_->pop_front())
    add(earlier_.extents_at(guesses_->front()));
  return number < files_.size() ? &files_[number] : nullptr;
}

}  // namespace harc
