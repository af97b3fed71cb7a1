#include "archiver/unpack/node_restore.h"

#include <sys/sysmacros.h>

#include "archiver/fs/changes.h"
#include "archiver/fs/metadata.h"
#include "archiver/unpack/existing.h"
#include "archiver/unpack/restore_metadata.h"
#include "archiver/unpack/staged_name.h"

namespace harc {
namespace {

using format::Entry;

bool is_already_there(const RestoreContext& context, const Entry& entry, int directory,
                      const char* name, const io::Stat& status) {
  return has_metadata(context, {directory, name}, status, entry) &&
         (entry.type != format::EntryType::symlink ||
          io::read_link(directory, name) == entry.target);
}

long make_node(const Entry& entry, int directory, const char* name) {
  if (entry.type == format::EntryType::symlink)
    return io::make_symlink(directory, name, entry.target.c_str());
  return io::make_node(directory, name, type_bits(entry.type) | 0600,
                       makedev(entry.device_major, entry.device_minor));
}

void place_node(RestoreContext& context, const Entry& entry, const Place& place,
                DirectoryCursor& cursor) {
  if (place.parent.is_fresh && context.options.dry_run) return;
  const int directory = place.directory(cursor);
  const std::optional<io::Stat> status =
      place.parent.is_fresh ? std::nullopt : io::stat_at(directory, place.name());
  if (status && is_already_there(context, entry, directory, place.name(), *status) &&
      (!context.options.overwrite || status->st_nlink == 1 ||
       context.reserve_inode(io::id_of(*status))))
    return;
  if (status && !context.options.overwrite) throw io::SystemError(EEXIST, "create");
  if (status) check_replaceable(directory, place.name(), *status);
  if (context.options.dry_run) return;
  StagedName staged(directory, entry.path,
                    [&](const char* name) { return make_node(entry, directory, name); });
  apply_metadata(context, {directory, staged.name()}, entry, place.parent.passes_acl);
  staged.move_to(place.name(), status.has_value());
}

}  // namespace

bool restore_node(RestoreContext& context, const Entry& entry, const Place& place,
                  DirectoryCursor& cursor) {
  try {
    place_node(context, entry, place, cursor);
  } catch (const io::SystemError& error) {
    report_failure(context, entry, place, error);
    return false;
  }
  context.count_restored(entry, place);
  return true;
}

}  // namespace harc
