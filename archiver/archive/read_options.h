// What every command that reads an archive is told.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace harc {

class Keyring;

struct ReadOptions {
  std::string archive;                        // "-" is standard input.
  std::vector<std::string> base_directories;  // Searched after the archive's own folder.
  size_t threads = 0;                         // 0 for as many as affinity and cgroup quotas allow.
  std::shared_ptr<Keyring> keys;              // For the archive and its bases. May be null.

  std::string parity_file;  // The archive's, if it is not beside it.
  bool uses_parity = true;
  // Gets the path of each archive that is damaged and is read with its parity's help. Any thread
  // calls it.
  std::function<void(const std::string&)> on_mended;
};

// How much of an archive a pass over it checks.
enum class CheckLevel {
  quick,     // Only what is read.
  thorough,  // Every record on the way too. A seek ends that.
};

// Which entries to take. An entry must pass each of the lists that is not empty.
struct Selection {
  std::vector<std::string> only;  // Literal paths, with everything below them.
  std::vector<std::string> include;
  std::vector<std::string> exclude;

  bool takes_all() const { return only.empty() && include.empty() && exclude.empty(); }
};

}  // namespace harc
