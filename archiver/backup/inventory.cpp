#include "archiver/backup/inventory.h"

#include "archiver/archive/archive_file.h"
#include "archiver/archive/suspects.h"
#include "archiver/fs/metadata.h"
#include "archiver/fs/partial_name.h"
#include "archiver/fs/paths.h"
#include "archiver/fs/remote.h"
#include "core/base/escape.h"
#include "core/format/path.h"

namespace harc {
namespace {

// False for a file that is no archive. Throws if that cannot be told.
bool read_summary(FolderItem& item, const std::shared_ptr<Keyring>& keys,
                  const LockedFiles& locked) {
  const auto lock = locked.find(item.path);
  const std::optional<ArchiveFile> file =
      lock == locked.end()
          ? open_archive_file(item.path, {.keys = keys})
          : ArchiveFile(io::duplicate(lock->second.get()), item.path, {.keys = keys});
  if (!file) return false;
  item.summary = file->any_summary();
  if (item.summary) return true;
  item.may_be_increment = may_be_archive(*file, AT_FDCWD, item.path);
  file->require_unlocked();
  // A read that fails passes for damage above, though it may work again tomorrow.
  std::array<uint8_t, format::kHeaderBytes> head{};
  io::read_at(file->descriptor(), 0, head);
  if (!file->is_encrypted() && age::starts_like_header(as_text(head)))
    throw io::SystemError(EIO, "read");
  if (!file->looks_like_archive()) return item.may_be_increment;
  // Nothing shorter has room for a start record and a page.
  item.may_be_increment = item.bytes > 2 * format::kHeaderBytes;
  return true;
}

std::optional<FolderItem> item_at(const std::string& path, const std::shared_ptr<Keyring>& keys,
                                  const LockedFiles& locked) {
  const std::optional<io::Stat> name = io::stat_at(AT_FDCWD, path.c_str());
  io::Stat file = name.value_or(io::Stat{});
  const bool is_link = S_ISLNK(file.st_mode);
  if (is_link && ::stat(path.c_str(), &file) != 0) return std::nullopt;
  if (!S_ISREG(file.st_mode) || file.st_size == 0) return std::nullopt;
  FolderItem item{path, time_of(file.st_mtim), static_cast<uint64_t>(file.st_size), is_link};
  try {
    if (!read_summary(item, keys, locked)) return std::nullopt;
  } catch (const io::SystemError& error) {
    if (error.code() == ENOENT) return std::nullopt;
    item.trouble = error.cause();
  } catch (const MissingKey& error) {
    if (!item.may_be_increment) return std::nullopt;
    item.trouble = error.what();
    item.lacks_key = true;
  } catch (const Error& error) {
    item.trouble = error.what();
  }
  return item;
}

}  // namespace

std::vector<FolderItem> items_in(const std::string& folder, const std::shared_ptr<Keyring>& keys,
                                 const LockedFiles& locked) {
  return io::or_fail("cannot list " + quote(folder), [&] {
    std::vector<FolderItem> items;
    // Not through files_in, which passes over a file whose stat fails.
    const io::File directory = io::open(AT_FDCWD, folder.c_str(), O_RDONLY | O_DIRECTORY);
    io::list(directory.get(), [&](std::string_view name, uint8_t) {
      if (is_partial_name(name) || is_name_of_deleted_file(name)) return;
      if (std::optional<FolderItem> item = item_at(format::join(folder, name), keys, locked))
        items.push_back(std::move(*item));
    });
    std::ranges::sort(items, {}, &FolderItem::path);
    return items;
  });
}

}  // namespace harc
