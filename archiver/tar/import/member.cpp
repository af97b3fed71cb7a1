#include "archiver/tar/import/member.h"

#include <linux/posix_acl.h>
#include <sys/sysmacros.h>

#include <algorithm>
#include <climits>
#include <map>

#include "archiver/fs/metadata.h"
#include "archiver/scan/entry_row.h"
#include "archiver/tar/import/library_reader.h"
#include "core/base/escape.h"
#include "core/format/path.h"

namespace harc::tar {
namespace {

using format::Entry;

std::string safe_path(const char* name) {
  if (name == nullptr) throw_bad_tar("an entry has no name");
  std::string path = format::normalize(name);
  if (const char* fault = format::path_fault(path))
    throw_bad_tar("the name " + quote(name) + " is refused: " + fault);
  return path;
}

uint32_t owner_id(int64_t id, const char* name, format::OwnerNames& names) {
  if (id < 0 || id > UINT32_MAX) throw_bad_tar("an owner's number is out of range");
  const size_t length = name != nullptr ? std::string_view(name).size() : 0;
  if (length != 0 && length <= NAME_MAX) names.try_emplace(static_cast<uint32_t>(id), name);
  return static_cast<uint32_t>(id);
}

// `only` limits which escapes are undone.
std::string unescaped(std::string_view name, std::string_view only = {}) {
  std::string plain;
  for (size_t i = 0; i < name.size(); ++i) {
    const bool is_escape = name[i] == '%' && i + 2 < name.size() &&
                           std::isxdigit(as_bytes(name)[i + 1]) != 0 &&
                           std::isxdigit(as_bytes(name)[i + 2]) != 0;
    const char byte =
        is_escape ? static_cast<char>(std::stoi(std::string(name.substr(i + 1, 2)), nullptr, 16))
                  : name[i];
    const bool is_undone = is_escape && (only.empty() || only.find(byte) != std::string_view::npos);
    plain += is_undone ? byte : name[i];
    if (is_undone) i += 2;
  }
  return plain;
}

// bsdtar stores each attribute twice, and libarchive unescapes only one of the two names. GNU tar
// stores it once, and escapes less.
std::map<std::string, std::string> attributes_of(archive_entry* header) {
  std::multimap<std::string, std::string> given;
  const char* name = nullptr;
  const void* value = nullptr;
  size_t size = 0;
  libarchive().archive_entry_xattr_reset(header);
  while (libarchive().archive_entry_xattr_next(header, &name, &value, &size) == ARCHIVE_OK)
    given.emplace(name,
                  size == 0 ? std::string() : std::string(static_cast<const char*>(value), size));

  std::map<std::string, std::string> attributes;
  std::vector<std::string> twins;
  for (const auto& [escaped, content] : given) {
    const std::string plain = unescaped(escaped);
    if (plain == escaped || !given.contains(plain)) continue;
    attributes[plain] = content;
    twins.push_back(escaped);
  }
  for (const auto& [stored, content] : given) {
    if (!attributes.contains(stored) && std::ranges::count(twins, stored) == 0)
      attributes[unescaped(stored, "%=")] = content;
  }
  return attributes;
}

uint16_t acl_tag(int tag) {
  const std::map<int, uint16_t> tags{{ARCHIVE_ENTRY_ACL_USER_OBJ, ACL_USER_OBJ},
                                     {ARCHIVE_ENTRY_ACL_USER, ACL_USER},
                                     {ARCHIVE_ENTRY_ACL_GROUP_OBJ, ACL_GROUP_OBJ},
                                     {ARCHIVE_ENTRY_ACL_GROUP, ACL_GROUP},
                                     {ARCHIVE_ENTRY_ACL_MASK, ACL_MASK}};
  return tags.contains(tag) ? tags.at(tag) : ACL_OTHER;
}

// GNU tar names the users in an ACL and gives no numbers, so those are the tar's or this machine's.
std::optional<uint32_t> acl_id(OwnerKind kind, int id, const std::string& name,
                               format::OwnerNames& known, Owners& local) {
  // libarchive cuts numbers off at 2^31.
  if (!name.empty() && name.find_first_not_of("0123456789") == std::string::npos)
    return static_cast<uint32_t>(std::strtoul(name.c_str(), nullptr, 10));
  if (id >= 0) return owner_id(id, name.c_str(), known);
  const auto in_tar = std::ranges::find(known, name, &format::OwnerNames::value_type::second);
  if (in_tar != known.end()) return in_tar->first;
  const std::optional<uint32_t> number = local.id_of(kind, name);
  if (number) owner_id(*number, name.c_str(), known);
  return number;
}

std::vector<AclEntry> acl_of(archive_entry* header, int wanted, format::Page& names, Owners& local,
                             std::string& unknown) {
  std::vector<AclEntry> entries;
  if (libarchive().archive_entry_acl_reset(header, wanted) == 0) return entries;
  int type = 0;
  int permissions = 0;
  int tag = 0;
  int id = 0;
  const char* name = nullptr;
  while (libarchive().archive_entry_acl_next(header, wanted, &type, &permissions, &tag, &id,
                                             &name) == ARCHIVE_OK) {
    AclEntry& entry = entries.emplace_back(
        AclEntry{.tag = acl_tag(tag), .permissions = static_cast<uint16_t>(permissions & 7)});
    if (entry.tag != ACL_USER && entry.tag != ACL_GROUP) continue;
    const std::string spelled = name != nullptr ? name : "";
    const std::optional<uint32_t> number =
        entry.tag == ACL_USER ? acl_id(OwnerKind::user, id, spelled, names.users, local)
                              : acl_id(OwnerKind::group, id, spelled, names.groups, local);
    if (!number) unknown = spelled;
    entry.id = number.value_or(entry.id);
  }
  return entries;
}

void add_attributes(archive_entry* header, Entry& row, format::Page& names, Owners& local) {
  std::map<std::string, std::string> attributes = attributes_of(header);
  for (const bool is_access : {true, false}) {
    std::string unknown;
    const std::vector<AclEntry> entries =
        acl_of(header, is_access ? ARCHIVE_ENTRY_ACL_TYPE_ACCESS : ARCHIVE_ENTRY_ACL_TYPE_DEFAULT,
               names, local, unknown);
    // libarchive has put the owning group's permissions where the mode has the mask.
    const auto mask = std::ranges::find(entries, ACL_MASK, &AclEntry::tag);
    if (is_access && mask != entries.end())
      row.mode = (row.mode & ~S_IRWXG) | mask->permissions << 3;

    // The attribute itself, which GNU tar may have stored too, is exact.
    const std::string name(is_access ? kAccessAcl : kDefaultAcl);
    if (entries.empty() || attributes.contains(name)) continue;
    if (unknown.empty()) {
      attributes[name] = encode_acl(entries);
      continue;
    }
    row.mode = mode_without_acl({.mode = row.mode, .attributes = {{name, encode_acl(entries)}}});
    mark(row, format::Status::incomplete,
         "its ACL names " + quote(unknown.substr(0, 64)) + ", who has no number here");
  }
  if ((libarchive().archive_entry_acl_types(header) & ARCHIVE_ENTRY_ACL_TYPE_NFS4) != 0)
    mark(row, format::Status::incomplete, "its NFS 4 ACL is not converted");

  size_t bytes = 0;
  for (auto& [name, value] : attributes) {
    bytes += name.size() + value.size();
    if (name.empty() || name.find('\0') != std::string::npos ||
        name.size() > format::kMaxAttributeNameBytes ||
        value.size() > format::kMaxAttributeValueBytes || bytes > format::kMaxEntryAttributeBytes ||
        row.attributes.size() == format::kMaxPageAttributes) {
      mark(row, format::Status::incomplete, "it has an attribute that Linux cannot hold");
    } else {
      row.attributes.push_back({name, std::move(value)});
    }
  }
}

}  // namespace

Entry row_for(archive_entry* header, const RawHeaders& raw, format::Page& names, Owners& local) {
  const Libarchive& library = libarchive();
  Entry row{.path = safe_path(library.archive_entry_pathname(header))};
  const char* const linked = library.archive_entry_hardlink(header);
  io::Stat status{};
  status.st_mode = library.archive_entry_mode(header);
  if (linked != nullptr || (status.st_mode & S_IFMT) == 0)
    status.st_mode = S_IFREG | (status.st_mode & ALLPERMS);
  status.st_uid =
      owner_id(library.archive_entry_uid(header), library.archive_entry_uname(header), names.users);
  status.st_gid = owner_id(library.archive_entry_gid(header), library.archive_entry_gname(header),
                           names.groups);
  status.st_mtim = {library.archive_entry_mtime(header), library.archive_entry_mtime_nsec(header)};
  status.st_rdev =
      makedev(library.archive_entry_rdevmajor(header), library.archive_entry_rdevminor(header));
  status.st_size = library.archive_entry_size(header);
  if (status.st_size < 0) throw_bad_tar(quote(row.path) + " has a negative size");
  describe(status, row);
  row.mode = raw.mode().value_or(row.mode) & ALLPERMS;
  raw.correct(row, names);
  if (row.path.empty() && !row.is_directory()) throw_bad_tar("its top is no folder");

  if (linked != nullptr) row.leader = safe_path(linked);
  if (linked != nullptr && row.leader.empty())
    throw_bad_tar(quote(row.path) + " is a hard link to its top");
  if (row.type == format::EntryType::symlink) {
    const char* const target = library.archive_entry_symlink(header);
    row.target = target != nullptr ? target : "";
    if (row.target.empty() || row.target.size() > format::kMaxTargetBytes)
      throw_bad_tar("the link " + quote(row.path) + " has no usable target");
    row.mode = ACCESSPERMS;
  }
  add_attributes(header, row, names, local);
  return row;
}

}  // namespace harc::tar
