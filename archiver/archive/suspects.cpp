#include "archiver/archive/suspects.h"

#include "archiver/archive/catalog.h"
#include "archiver/fs/paths.h"
#include "archiver/parity/parity_name.h"

namespace harc {
namespace {

// harc leaves out the public summary only with a passphrase, so any other age file came through
// the stock age, and may hold anything.
bool may_be_sealed_archive(const ArchiveFile& file, const std::string& path) {
  try {
    file.require_unlocked();
  } catch (const MissingKey& error) {
    return error.wants_passphrase() || file_name_of(path).find(".harc") != std::string::npos;
  } catch (const Error&) {
    return true;
  }
  return false;
}

}  // namespace

bool may_be_archive(const ArchiveFile& file, int directory, const std::string& path) {
  if (file.status().st_size <= kTooSmallToSuspectBytes || looks_like_catalog(file)) return false;
  // On a share, macOS keeps a file's attributes under its name with "._" in front.
  return (path.ends_with(".harc") && !file_name_of(path).starts_with("._")) ||
         may_be_sealed_archive(file, path) ||
         io::stat_at(directory, (path + std::string(kParitySuffix)).c_str());
}

}  // namespace harc
