#include "archiver/fs/owners.h"

#include <grp.h>
#include <pwd.h>

#include <cerrno>
#include <set>

namespace harc {
namespace {

// Calls one of the getpwuid_r family with a buffer that is large enough, and hands on its result.
template <typename Record, typename Key, typename Use>
void look_up(int (*query)(Key, Record*, char*, size_t, Record**), std::type_identity_t<Key> key,
             Use use) {
  constexpr size_t kMaxBufferBytes = size_t{64} << 20;
  Record record{};
  Record* found = nullptr;
  std::vector<char> buffer(1024);
  while (query(key, &record, buffer.data(), buffer.size(), &found) == ERANGE &&
         buffer.size() < kMaxBufferBytes) {
    buffer.resize(buffer.size() * 4);
  }
  if (found != nullptr) use(*found);
}

}  // namespace

std::string Owners::name_of(OwnerKind kind, uint32_t id) {
  const std::lock_guard lock(mutex_);
  const auto [known, added] = names_.try_emplace({kind, id});
  std::string& name = known->second;
  if (added && kind == OwnerKind::user) {
    look_up(::getpwuid_r, id, [&](const passwd& user) { name = user.pw_name; });
  } else if (added) {
    look_up(::getgrgid_r, id, [&](const group& found) { name = found.gr_name; });
  }
  return name.size() <= format::kMaxNameBytes ? name : std::string();
}

std::optional<uint32_t> Owners::id_of(OwnerKind kind, const std::string& name) {
  const std::lock_guard lock(mutex_);
  const auto [known, added] = ids_.try_emplace({kind, name});
  std::optional<uint32_t>& id = known->second;
  if (added && kind == OwnerKind::user) {
    look_up(::getpwnam_r, name.c_str(), [&](const passwd& user) { id = user.pw_uid; });
  } else if (added) {
    look_up(::getgrnam_r, name.c_str(), [&](const group& found) { id = found.gr_gid; });
  }
  return id;
}

void Owners::name_owners_in(format::Page& page) {
  add_owner_names(page, [&](OwnerKind kind, uint32_t id) { return name_of(kind, id); });
}

void add_owner_names(format::Page& page,
                     const std::function<std::string(OwnerKind, uint32_t)>& name_of) {
  std::set<std::pair<OwnerKind, uint32_t>> mentioned;
  const auto mention = [&](OwnerKind kind, uint32_t id) {
    mentioned.insert({kind, id});
    return id;
  };
  for (const format::Entry& row : page.rows) {
    mention(OwnerKind::user, row.uid);
    mention(OwnerKind::group, row.gid);
    for (const format::Attribute& attribute : row.attributes) {
      if (is_acl(attribute)) map_acl_ids(attribute.value, mention);
    }
  }
  for (const auto& [kind, id] : mentioned) {
    std::string name = name_of(kind, id);
    if (!name.empty()) (kind == OwnerKind::user ? page.users : page.groups)[id] = std::move(name);
  }
}

}  // namespace harc
