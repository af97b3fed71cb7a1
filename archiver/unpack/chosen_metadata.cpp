#include "archiver/unpack/chosen_metadata.h"

#include <fnmatch.h>

namespace harc {
namespace {

void map_owners(format::Entry& entry, const format::Page& page, Owners& owners) {
  // A name that is unknown, there or here, keeps its number.
  const auto map = [&](OwnerKind kind, uint32_t id) {
    const format::OwnerNames& names = kind == OwnerKind::user ? page.users : page.groups;
    const auto name = names.find(id);
    return name == names.end() ? id : owners.id_of(kind, name->second).value_or(id);
  };
  entry.uid = map(OwnerKind::user, entry.uid);
  entry.gid = map(OwnerKind::group, entry.gid);
  for (format::Attribute& attribute : entry.attributes) {
    if (is_acl(attribute)) attribute.value = map_acl_ids(attribute.value, map);
  }
}

}  // namespace

bool is_left_out(const format::Attribute& attribute, const UnpackOptions& options) {
  const bool is_any_acl = is_acl(attribute) || attribute.name == kNfsAcl;
  if (is_any_acl ? options.ownership == Ownership::none : !options.attributes) return true;
  return std::ranges::any_of(options.excluded_attributes, [&](const std::string& pattern) {
    return ::fnmatch(pattern.c_str(), attribute.name.c_str(), 0) == 0;
  });
}

Row as_restored(Row row, const UnpackOptions& options, Owners& owners) {
  const auto leaves_out = [&](const format::Attribute& attribute) {
    return is_left_out(attribute, options);
  };
  if (options.ownership != Ownership::by_name &&
      std::ranges::none_of(row.entry->attributes, leaves_out))
    return row;
  auto entry = std::make_shared<format::Entry>(*row.entry);
  format::Entry dropped{.mode = entry->mode};
  std::ranges::copy_if(entry->attributes, std::back_inserter(dropped.attributes), leaves_out);
  entry->mode = mode_without_acl(dropped);
  std::erase_if(entry->attributes, leaves_out);
  if (options.ownership == Ownership::by_name) map_owners(*entry, row.segment->page, owners);
  row.entry = std::move(entry);
  return row;
}

}  // namespace harc
