// The system's users and groups, each asked for once. Thread-safe.
#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "archiver/fs/acl.h"

namespace harc {

// Adds the names of every owner that the page's rows and their ACLs mention. `name_of` gives an
// empty one for a number that has none.
void add_owner_names(format::Page& page,
                     const std::function<std::string(OwnerKind, uint32_t)>& name_of);

class Owners {
 public:
  // Empty for a number without a name.
  std::string name_of(OwnerKind kind, uint32_t id);
  std::optional<uint32_t> id_of(OwnerKind kind, const std::string& name);

  // With this system's names.
  void name_owners_in(format::Page& page);

 private:
  std::mutex mutex_;
  std::map<std::pair<OwnerKind, uint32_t>, std::string> names_;
  std::map<std::pair<OwnerKind, std::string>, std::optional<uint32_t>> ids_;
};

}  // namespace harc
