// From the sources that the user names to the places where the walk starts.
#pragma once

#include "archiver/fs/identity.h"
#include "archiver/scan/source_options.h"
#include "archiver/select/pattern_set.h"
#include "core/format/summary.h"

namespace harc {

struct SourceRoot {
  enum class Kind { named, listed, stream };

  Kind kind = Kind::named;
  std::string path;  // As stored.
  // The user's own path to a directory, in which links are followed. Below it, none is.
  std::string root;
  std::optional<io::FileId> root_id;  // Of a named directory.
  // Keeps that inode in memory, as far as descriptors allow. On FAT, overlayfs and most of FUSE,
  // it would otherwise come back under another number.
  io::File pin;
  size_t root_bytes = 0;  // How much of a stored path stands for `root`, with the slash.
  std::string file_name;  // Of a named source that is no directory: its real name in `root`.
  std::optional<std::string> command;  // A stream comes from this,
  std::string special_file;            // or from this device or FIFO, or else from standard input.
  std::string given;                   // For messages.

  // Where a stored path lies below `root`. It ends where a std::string does.
  std::string_view location_of(const std::string& stored) const {
    return !file_name.empty()
               ? file_name
               : std::string_view(stored).substr(std::min(root_bytes, stored.size()));
  }
};

// What the walk must not take: an excluded folder, or an archive that is being written or replaced.
struct LeftOut {
  io::FileId id;     // Only tells which entries are worth a closer look, if `name` does not.
  std::string path;  // "-" is standard output.
  std::string name;  // If not empty, other links to the file are taken.
  bool is_excluded_folder = false;
  io::File pin;  // Of a folder, as in SourceRoot.
};

struct Sources {
  std::vector<SourceRoot> starts;  // Sorted by path.
  PatternSet excludes;
  std::vector<LeftOut> left_out;
  format::Origin origin;  // All but the host and the codec.
};

// Whether the entry is the file that the user's path leads to. "-" is standard output.
// Throws io::SystemError.
io::Sameness compare_with_path(const std::string& path, int directory, const char* name);

// Throws if a source is missing, a list is unusable, or two sources would collide.
Sources resolve_sources(const SourceOptions& options);

}  // namespace harc
