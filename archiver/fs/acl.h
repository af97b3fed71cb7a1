// POSIX ACLs as the kernel spells them in attributes: a version, then entries of a 16-bit tag,
// 16 bits of permissions and a 32-bit id. They are stored as they come, and opened only for ids.
#pragma once

#include <functional>

#include "core/format/entry.h"

namespace harc {

inline constexpr std::string_view kAccessAcl = "system.posix_acl_access";
inline constexpr std::string_view kDefaultAcl = "system.posix_acl_default";

inline bool is_acl(const format::Attribute& attribute) {
  return attribute.name == kAccessAcl || attribute.name == kDefaultAcl;
}

// NFS 4 shows an ACL of its own kind on every file, in XDR.
inline constexpr std::string_view kNfsAcl = "system.nfs4_acl";

// Whether this is an NFS ACL that names nobody but the owner, the group and everyone, and passes
// nothing on. The server makes such a one up from the mode, so it is not missed where it is absent.
bool mirrors_mode(const format::Attribute& attribute);

enum class OwnerKind { user, group };

struct AclEntry {
  uint16_t tag = 0;          // ACL_USER_OBJ and the others of <linux/posix_acl.h>.
  uint32_t id = UINT32_MAX;  // Of a named user or group.
  uint16_t permissions = 0;
  auto operator<=>(const AclEntry&) const = default;
};

std::vector<AclEntry> parse_acl(std::string_view acl);
// Puts the entries in the kernel's order.
std::string encode_acl(std::vector<AclEntry> entries);

// Gives the ACL with each named user's and group's id replaced by map(kind, id).
std::string map_acl_ids(std::string_view acl,
                        const std::function<uint32_t(OwnerKind, uint32_t)>& map);

// The access ACL among these attributes, or nothing.
std::string_view access_acl_in(const std::vector<format::Attribute>& attributes);

// Compares two access ACLs but for the owner's permissions, which are the mode's.
bool grant_others_the_same(std::string_view acl, std::string_view other);

// Under an ACL, a mode's group bits are the mask, and a named entry can deny what others may do.
// This is the mode that grants nobody more than they had, for when the ACL is not restored.
uint32_t mode_without_acl(const format::Entry& entry);

}  // namespace harc
