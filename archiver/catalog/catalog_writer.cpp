#include "archiver/catalog/catalog_writer.h"

#include "archiver/fs/paths.h"
#include "core/base/escape.h"

namespace harc {

using format::FrameType;

void check_catalog_target(const Target& target, bool force) {
  if (!target.existing || target.in_place || target.existing->st_size == 0) return;
  const std::optional<ArchiveFile> file =
      io::or_fail("cannot check " + target.name, [&] { return open_archive_file(target.path); });
  if (!file || looks_like_catalog(*file)) return;
  // Even --force would not make it sensible to trade a backup for a catalog.
  if (file->looks_like_archive())
    refuse(target.name + " is an archive, which a catalog never replaces");
  if (!force)
    refuse(target.name + " exists and is not a catalog; name another, or replace it with --force");
}

CatalogWriter::CatalogWriter(const Target& target, bool sync, const Catalog* earlier)
    : output_(target, 0600, sync) {
  if (earlier != nullptr) earlier_.emplace(*earlier);
}

void CatalogWriter::start(const format::Origin& origin) {
  pending_.append(format::kCatalogMarker);
  put(FrameType::origin, format::encode_origin(origin).view());
}

void CatalogWriter::add_page(const format::Page& page, ByteView stored_page, uint64_t data_offset,
                             const NewDigests& fresh) {
  std::vector<format::DigestsRef> places;
  for (const format::Entry& row : page.rows) {
    for (const format::Extent& extent : row.extents) {
      if (!extent.is_data()) continue;
      const format::DigestsRef& from = extent.digests;
      places.push_back(
          {written_ + pending_.size() + format::kFrameHeadBytes + digests_.size(), from.bytes});
      if (from.bytes == 0) continue;
      digests_.append(from.is_new ? fresh.view(from) : earlier_.value().read(from));
      if (digests_.size() >= kMaxBlockBytes) put_digests();
    }
  }
  put_digests();
  put(FrameType::page, format::encode_catalog_page(data_offset, stored_page, places).view());
}

uint64_t CatalogWriter::finish(const format::Summary& summary, uint64_t archive_bytes,
                               const std::string& archive_path, bool is_encrypted) {
  earlier_.reset();
  // A base is found by its identity, so the name of one that went down a pipe only shows in
  // messages.
  const std::string name =
      archive_path == "-" ? "(piped)" : file_name_of(follow_links(archive_path));
  put(FrameType::summary,
      format::encode_catalog_summary({archive_bytes, name, is_encrypted, summary}).view());
  pending_.append(format::kCatalogMarker);
  write_pending();
  output_.flush();
  return written_;
}

void CatalogWriter::publish(Report& report) {
  output_.publish(report);
  output_.sweep();
}

void CatalogWriter::put(FrameType type, ByteView body) {
  constexpr size_t kGatherBytes = 256 << 10;
  chain_.append(type, body, pending_);
  if (pending_.size() >= kGatherBytes) write_pending();
}

void CatalogWriter::put_digests() {
  if (!digests_.empty()) put(FrameType::digests, digests_.view());
  digests_.clear();
}

void CatalogWriter::write_pending() {
  output_.write(pending_.view());
  written_ += pending_.size();
  pending_.clear();
}

}  // namespace harc
