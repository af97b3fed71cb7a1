// Adds up where an archive's space goes, by folder and by type of file, in one pass.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace harc::cli {

struct SpaceShare {
  std::string name;
  uint64_t files = 0;
  uint64_t bytes = 0;
  uint64_t stored_bytes = 0;

  void add(const SpaceShare& more);
};

class SpaceUsage {
 public:
  void add_file(std::string_view path, uint64_t bytes, uint64_t stored_bytes);

  // These give the largest first. The folders are the children of the deepest one that holds
  // every file, since a chart of that one alone would say nothing; its own files go under its name.
  std::vector<SpaceShare> by_folder() const;
  std::vector<SpaceShare> by_type() const;  // By extension, such as ".txt".

 private:
  using Sums = std::map<std::string, SpaceShare>;

  std::string child_towards(std::string_view folder) const;

  std::optional<std::string> common_folder_;
  Sums folders_;
  Sums types_;
};

}  // namespace harc::cli
