// Finds an archive's parity file, and puts it to use once damage is met.
#pragma once

#include <memory>
#include <string>

#include "archiver/archive/read_options.h"
#include "archiver/bytes/file_source.h"
#include "archiver/parity/mended_file.h"

namespace harc {

struct FoundParity {
  std::string path;
  uint64_t bytes = 0;
  std::optional<ParityFacts> facts;  // Nothing if no header has survived.
};

// The file that is named, or else the one beside the archive. Nothing if there is none; a named one
// that cannot be opened fails the run.
std::optional<FoundParity> find_parity(const std::string& archive, const std::string& named);

// The parity must have its facts. Throws io::SystemError.
std::unique_ptr<MendedFile> open_mended(std::shared_ptr<const ByteSource> file,
                                        const FoundParity& parity);

// The file itself if it has no parity. Otherwise a source that reads it as fast as before, until a
// read fails or ByteSource::mend() is called.
std::shared_ptr<const ByteSource> with_parity(std::shared_ptr<const FileSource> file,
                                              const std::string& path, const ReadOptions& options);

struct Protection {
  std::string path;
  uint64_t bytes = 0;
  std::optional<double> percent;  // Nothing if the file is unusable, or another archive's.
};

// Nothing if there is no parity file, or the archive is a pipe.
std::optional<Protection> protection_of(const ReadOptions& options);

}  // namespace harc
