#include "archiver/fs/equal_entries.h"

#include "archiver/fs/metadata.h"
#include "core/base/buffer.h"

namespace harc {
namespace {

bool have_same_bytes(const io::File& first, const io::File& second) {
  constexpr size_t kStepBytes = size_t{256} << 10;
  Buffer a(kStepBytes);
  Buffer b(kStepBytes);
  for (uint64_t offset = 0;; offset += kStepBytes) {
    const size_t count = io::read_at(first.get(), offset, a.span());
    if (io::read_at(second.get(), offset, b.span()) != count ||
        std::memcmp(a.data(), b.data(), count) != 0)
      return false;
    if (count < kStepBytes) return true;
  }
}

format::Entry entry_at(const Inode& inode) {
  const std::optional<io::Stat> status = io::stat_at(inode.descriptor, inode.name);
  if (!status) throw io::SystemError(ENOENT, "stat");
  format::Entry entry;
  describe(*status, entry);
  entry.note = read_attributes(inode, entry.attributes);
  if (S_ISLNK(status->st_mode)) entry.target = io::read_link(inode.descriptor, inode.name);
  return entry;
}

}  // namespace

bool hold_the_same(const Inode& first, const Inode& second) {
  const format::Entry entry = entry_at(first);
  return entry == entry_at(second) &&
         (entry.type != format::EntryType::file ||
          have_same_bytes(io::open_to_read(first.descriptor, first.name),
                          io::open_to_read(second.descriptor, second.name)));
}

}  // namespace harc
