// The names that a folder of the destination held before the restore.
#pragma once

#include <functional>
#include <string>
#include <unordered_map>
#include <unordered_set>

namespace harc {

// Where a file system takes "README" and "readme" for one name, finding something under an entry's
// name does not show that it is left from before: this very run may have put another entry there.
// Only the exact spellings in a listing tell the two cases apart.
class EarlierNames {
 public:
  void add(std::string_view name);
  bool contains(const std::string& name) const { return names_.contains(name); }
  // For a folder that could not be listed.
  void mark_incomplete() { is_complete_ = false; }

  // Call it once for each entry, before that is restored. False means that whatever is found under
  // the name belongs to another entry, so the entry must take a free name or none.
  bool may_take_over(const std::string& name, const std::function<bool()>& exists);

 private:
  // Of the names that may be one to the file system.
  enum class Use {
    none,
    exact,  // Entries have come, and each has had its own spelling or a free name.
    alias,  // One has taken over an earlier name that was spelled otherwise.
  };

  std::unordered_set<std::string> names_;
  std::unordered_map<std::string, Use> uses_;  // By io::sure_part_of().
  bool is_complete_ = true;
};

}  // namespace harc
