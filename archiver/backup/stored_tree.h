// The tree that a restore of an archive would give, from its index alone, with one entry of
// look-ahead for merging. Every name of a hard-linked file carries the file's hash and attributes.
#pragma once

#include "archiver/read/hard_links.h"
#include "archiver/read/listing.h"

namespace harc {

class StoredTree {
 public:
  // Problems name the archive. What it records as left out is a notice.
  StoredTree(const ReadOptions& options, Report& report);

  const format::Origin& origin() const { return listing_.origin(); }
  const format::Summary& summary() const { return listing_.summary(); }

  // Null at the end.
  const std::string* next_path() const { return upcoming_ ? &upcoming_->entry.path : nullptr; }
  // The next entry, if it has this path.
  std::optional<ListedEntry> take(std::string_view path);

 private:
  struct Shared {
    uint64_t size = 0;
    std::optional<format::Hash128> content_hash;
    std::vector<format::Attribute> attributes;
  };

  class Relay : public Report {
   public:
    Relay(const std::string& archive, Report& to);
  };

  void advance();

  Relay relay_;
  Listing listing_;
  std::optional<ListedEntry> upcoming_;
  LeaderFacts<Shared> leaders_;
};

}  // namespace harc
