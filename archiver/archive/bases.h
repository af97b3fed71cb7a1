// The earlier archives that an increment takes blocks from. Each is looked for when it is first
// needed: under its recorded name, and then by identity among all files in the search folders.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <mutex>

#include "archiver/archive/folder.h"
#include "archiver/archive/read_options.h"
#include "archiver/archive/shared_cache.h"

namespace harc {

class Archive;
class PiecesByHash;

// Bases are numbered from 1. Thread-safe.
class Bases {
 public:
  Bases(std::vector<format::Base> bases, ReadOptions options);

  const std::vector<format::Base>& list() const { return bases_; }
  // Says where a base is, so that it is not looked for.
  void supply(uint32_t number, ArchiveInFolder archive);
  // Whether some file with that identity has its end.
  bool is_whole(uint32_t number);
  // Every file with that base's identity: a damaged archive and its salvage share one.
  std::vector<ArchiveInFolder> find_all(uint32_t number);
  std::string missing_message(uint32_t number) const;
  // Throws MissingKey if the base seems to be there, but no key at hand opens any copy of it.
  void require_key(uint32_t number);

  // Calls use(a copy of the base, the extent as that copy has it) for each copy in turn, until one
  // call meets no damage. Throws the last damage if none does.
  void try_copies(const format::Extent& extent,
                  const std::function<void(const Archive&, const format::Extent&)>& use);
  // False if a base that the extent needs is missing or cut short, or its salvage lacks the block.
  bool holds(const format::Extent& extent);

  // For PartsReader.
  SharedCache<format::PartBlock, Buffer>& decoded_blocks() { return decoded_blocks_; }

 private:
  struct Copy {
    ArchiveInFolder found;
    std::shared_ptr<const Archive> archive;  // While it is open.
    std::shared_ptr<PiecesByHash> by_hash;   // Made when first needed.
  };

  struct Search {
    std::deque<Copy> copies;
    bool tried_name = false;
    bool tried_folders = false;
    bool tried_keys = false;
  };

  struct Located {
    std::shared_ptr<const Archive> archive;  // Null if the copy is locked.
    std::optional<format::Extent> extent;
  };

  bool holds_own_block(const format::Extent& extent);
  // In a salvage, it is always by hash.
  std::optional<Located> locate(const format::Extent& extent, size_t copy_number, bool by_hash);
  Copy* copy_of(uint32_t number, size_t copy_number);
  void search_folders(uint32_t number);
  std::shared_ptr<const Archive> open(Copy& copy);

  std::vector<format::Base> bases_;
  ReadOptions options_;  // Its folders are all that are searched.
  std::mutex mutex_;
  std::map<uint32_t, Search> searches_;
  std::optional<std::vector<ArchiveInFolder>> in_folders_;
  std::deque<Copy*> open_copies_;
  SharedCache<format::PartBlock, Buffer> decoded_blocks_{4 * kMaxBlockBytes};
};

}  // namespace harc
