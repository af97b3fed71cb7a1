#include "archiver/pack/publish/catalog_companion.h"

#include "archiver/fs/paths.h"
#include "archiver/parity/parity_name.h"
#include "core/base/escape.h"

namespace harc {

CatalogCompanion::CatalogCompanion(const PackOptions& options, const Target& archive,
                                   EntrySource& source)
    : options_(options), source_(source) {
  if (options.catalog.empty()) return;
  writer_.guard([&] { target_ = examine_target(options.catalog, options.force); });
  if (!target_) return;
  if (names_one_file(*target_, archive))
    throw Error(Error::Kind::usage, "the catalog needs another name than the archive's");
  const Target parity{.path = options.parity_file.empty() ? parity_path_for(archive.path)
                                                          : follow_links(options.parity_file)};
  if (names_one_file(*target_, parity))
    throw Error(Error::Kind::usage, "the catalog needs another name than the parity file's");
  if (!target_->existing || target_->in_place) return;
  check_catalog_target(*target_, options.force);
  source.leave_out({io::id_of(*target_->existing), target_->path, file_name_of(target_->path)});
}

void CatalogCompanion::start(const format::Origin& origin, const Catalog* earlier) {
  if (target_) writer_.open(*target_, options_.sync, earlier);
  writer_.use([&](CatalogWriter& writer) {
    source_.leave_out({io::id_of(writer.output().status()), writer.output().path()});
    writer.start(origin);
  });
}

void CatalogCompanion::add_page(const format::Page& page, ByteView stored_page,
                                uint64_t data_offset, const NewDigests& fresh) {
  writer_.use(
      [&](CatalogWriter& writer) { writer.add_page(page, stored_page, data_offset, fresh); });
}

void CatalogCompanion::finish(const ArchiveWriter& archive) {
  writer_.use([&](CatalogWriter& writer) {
    writer.finish(archive.summary(), archive.size(), options_.archive,
                  static_cast<bool>(options_.encryption));
  });
}

void CatalogCompanion::publish(Report& report) {
  writer_.use([&](CatalogWriter& writer) { writer.publish(report); });
  writer_.report_failure(report);
}

}  // namespace harc
