// The earlier archives that an increment takes blocks from. Each is looked for when it is first
// needed: under its recorded name, and then by identity among all files in the search folders.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <mutex>

#include "archiver/read/archive_file.h"
#include "archiver/read/folder.h"

namespace harc {

// Thrown for a piece whose base is nowhere to be found.
class MissingBase : public Error {
 public:
  explicit MissingBase(const std::string& message) : Error(Kind::damaged, message) {}
};

// Bases are numbered from 1. Thread-safe.
class Bases {
 public:
  Bases(std::vector<format::Base> bases, std::vector<std::string> folders);

  const std::vector<format::Base>& list() const { return bases_; }
  // Says where a base is, so that it is not looked for.
  void supply(uint32_t number, ArchiveInFolder archive);
  // Whether some file with that identity has its end.
  bool is_whole(uint32_t number);
  // Every file with that base's identity: a damaged archive and its salvage share one.
  std::vector<ArchiveInFolder> find_all(uint32_t number);
  std::string missing_message(uint32_t number) const;

  // Calls use(extent as that copy has it, stored block) with each copy of the base in turn, until
  // one call meets no damage. Throws the last damage if none does.
  void read(const format::Extent& extent, Buffer& room,
            const std::function<void(const format::Extent&, ByteView)>& use);
  // False if the base is missing or cut short, or a salvage of it lacks the piece. Reads no data.
  bool holds(const format::Extent& extent);

 private:
  using PieceKey = std::pair<format::Hash128, uint64_t>;

  struct Copy {
    ArchiveInFolder archive;
    std::shared_ptr<const ArchiveFile> file;
    std::optional<std::map<PieceKey, format::Extent>> moved_pieces;  // Made when first needed.
  };

  struct Search {
    std::deque<Copy> copies;
    bool tried_name = false;
    bool tried_folders = false;
  };

  struct Located {
    std::shared_ptr<const ArchiveFile> file;
    std::optional<format::Extent> extent;
  };

  // In a salvage, it is always by hash.
  std::optional<Located> locate(const format::Extent& extent, size_t copy_number, bool by_hash);
  Copy* copy_of(uint32_t number, size_t copy_number);
  void search_folders(uint32_t number);
  std::shared_ptr<const ArchiveFile> open(Copy& copy);

  std::vector<format::Base> bases_;
  std::vector<std::string> folders_;
  std::mutex mutex_;
  std::map<uint32_t, Search> searches_;
  std::optional<std::vector<ArchiveInFolder>> in_folders_;
  std::deque<Copy*> open_copies_;
};

}  // namespace harc
