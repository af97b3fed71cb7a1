#include "archiver/parity/parity_name.h"

#include <fcntl.h>

#include "archiver/bytes/file_source.h"
#include "archiver/fs/changes.h"
#include "archiver/fs/paths.h"
#include "archiver/parity/parity_file.h"
#include "core/format/record.h"

namespace harc {

std::string parity_path_for(const std::string& archive) {
  return follow_links(archive).append(kParitySuffix);
}

bool is_parity_file(const std::string& path) try {
  io::File file = io::try_open(AT_FDCWD, path.c_str(), O_RDONLY | O_NONBLOCK);
  if (!file) return false;
  const FileSource source(std::move(file));
  // An archive may hold one, uncompressed.
  std::array<uint8_t, format::kMarker.size()> start{};
  return source.size() && source.read_at(0, start) != 0 && start != format::kMarker &&
         read_parity_facts(source, true);
} catch (const io::SystemError&) {
  return false;
}

void remove_parity_of(const std::string& archive) {
  const std::string path = archive + std::string(kParitySuffix);
  if (is_parity_file(path)) io::remove(AT_FDCWD, path.c_str());
}

}  // namespace harc
