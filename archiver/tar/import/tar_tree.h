// The tree that restoring a tar's members one after another would leave.
#pragma once

#include <map>
#include <vector>

#include "archiver/tar/import/shelf.h"

namespace harc::tar {

// Of several members with one name the last counts, and a hard link shares the file that its target
// named at that moment. Throws Error::Kind::invalid for a name below something that is no folder.
class TarTree {
 public:
  explicit TarTree(const Shelf& shelf);

  size_t size() const { return names_.size(); }

  // In the archive's order.
  format::Entry at(size_t index) const;
  // The member with the content of a path that is there.
  size_t member_for(std::string_view path) const;

 private:
  void resolve_links();
  size_t origin_of(size_t member) const;
  size_t content_of(size_t origin) const;

  const Shelf& shelf_;
  std::vector<size_t> names_;
  std::map<size_t, size_t> origins_;   // From a link to the member that made its file, if any did.
  std::map<size_t, size_t> rewrites_;  // From that member to a link that brought new content.
  struct Group {
    size_t leader = 0;
    size_t names = 0;
  };
  std::map<size_t, Group> groups_;  // By origin.
};

}  // namespace harc::tar
