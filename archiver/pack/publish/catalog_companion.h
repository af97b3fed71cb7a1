// The catalog that a pack writes as it goes, if one is asked for.
#pragma once

#include "archiver/catalog/catalog_writer.h"
#include "archiver/pack/entry_source.h"
#include "archiver/pack/pack.h"
#include "archiver/write/archive_writer.h"
#include "archiver/write/companion.h"

namespace harc {

class CatalogCompanion {
 public:
  // Refuses to replace an archive, and without --force anything else that is no catalog.
  CatalogCompanion(const PackOptions& options, const Target& archive, EntrySource& source);

  void start(const format::Origin& origin, const Catalog* earlier);
  void add_page(const format::Page& page, ByteView stored_page, uint64_t data_offset,
                const NewDigests& fresh);
  void finish(const ArchiveWriter& archive);
  // Once the archive is published, and the earlier catalog is closed.
  void publish(Report& report);

 private:
  const PackOptions& options_;
  EntrySource& source_;
  std::optional<Target> target_;
  Companion<CatalogWriter> writer_{"catalog"};
};

}  // namespace harc
