#include "archiver/unpack/earlier_names.h"

#include <utility>

#include "archiver/fs/names.h"

namespace harc {

void EarlierNames::add(std::string_view name) {
  names_.emplace(name);
  uses_.try_emplace(io::sure_part_of(name), Use::none);
}

bool EarlierNames::may_take_over(const std::string& name, const std::function<bool()>& exists) {
  const std::string key = io::sure_part_of(name);
  if (is_complete_ && !uses_.contains(key)) return false;
  Use& use = uses_[key];
  if (use == Use::alias) return false;
  const bool is_first = std::exchange(use, Use::exact) == Use::none;
  if (names_.contains(name)) return true;
  if (!is_first || !exists()) return false;
  use = Use::alias;
  return true;
}

}  // namespace harc
