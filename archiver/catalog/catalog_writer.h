// Writes a catalog from front to back, and publishes it as carefully as an archive.
#pragma once

#include "archiver/archive/catalog.h"
#include "archiver/catalog/new_digests.h"
#include "archiver/write/output.h"

namespace harc {

// Refuses to replace an archive, and without `force` anything else that is no catalog.
void check_catalog_target(const Target& target, bool force);

// Failures throw. Call the members in their order here.
class CatalogWriter {
 public:
  // `earlier` has the digests that are not new, if there will be any.
  CatalogWriter(const Target& target, bool sync, const Catalog* earlier = nullptr);

  const Output& output() const { return output_; }

  void start(const format::Origin& origin);
  // `stored_page` comes from store_page(), and its own blocks start at `data_offset` in the
  // archive.
  void add_page(const format::Page& page, ByteView stored_page, uint64_t data_offset,
                const NewDigests& fresh);
  // Lets go of the earlier catalog, which may be the one to be replaced. Returns the size.
  uint64_t finish(const format::Summary& summary, uint64_t archive_bytes,
                  const std::string& archive_path, bool is_encrypted);
  // Only once the archive itself is published.
  void publish(Report& report);

 private:
  void put(format::FrameType type, ByteView body);
  void put_digests();
  void write_pending();

  Output output_;
  std::optional<DigestsReader> earlier_;
  format::FrameChain chain_;
  Buffer digests_;
  Buffer pending_;
  uint64_t written_ = 0;
};

}  // namespace harc
