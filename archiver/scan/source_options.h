// Which entries to take from the disk.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace harc {

// A file whose content comes from a shell command, or from standard input if there is none.
struct StreamSource {
  std::string name;
  std::optional<std::string> command;
};

struct ExcludePattern {
  std::string text;
  std::string origin;  // For a dry run to name: "--exclude", or a file and a line.
};

struct SourceOptions {
  std::vector<std::string> sources;
  std::string directory;                  // Relative sources and listed entries start here.
  std::optional<std::string> files_from;  // "-" is standard input.
  bool null_separated = false;
  std::vector<StreamSource> streams;
  std::vector<ExcludePattern> excludes;
  std::vector<std::string> excluded_folders;  // Left out under whatever name they are met.
  bool full_paths = false;
  bool no_recursion = false;
  bool exclude_caches = false;
  bool one_file_system = false;
  bool read_special = false;  // A named block device or FIFO is stored as a file of its content.
};

}  // namespace harc
