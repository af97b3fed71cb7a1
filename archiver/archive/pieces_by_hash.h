// Finds a piece in a base whose blocks have moved, as they have in a salvage.
#pragma once

#include <map>
#include <set>

#include "archiver/archive/archive.h"

namespace harc {

// For one thread at a time. It does not keep the archive open.
class PiecesByHash {
 public:
  explicit PiecesByHash(const Archive& archive);

  // The archive's own extent with the hash and length of `wanted`. Nothing if there is none, or if
  // there are several with different bytes: anyone can write two contents with one hash.
  // Of a piece in parts, only the own block is sought, by its key and sizes.
  std::optional<format::Extent> find(const Archive& archive, const format::Extent& wanted);

 private:
  using HashAndLength = std::pair<format::Hash128, uint64_t>;

  std::optional<format::Extent> find_block(const Archive& archive, format::Extent wanted) const;

  std::map<HashAndLength, std::vector<format::Extent>> candidates_;
  std::map<HashAndLength, std::optional<format::Extent>> agreed_;
  std::set<std::pair<uint64_t, format::BlockRef>> blocks_;  // After their keys.
};

}  // namespace harc
