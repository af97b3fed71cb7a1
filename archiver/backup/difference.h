// How one path differs between two trees.
#pragma once

#include <functional>

#include "archiver/read/listing.h"

namespace harc {

enum class Change { added, removed, content, metadata };

inline constexpr std::array<std::string_view, 4> kChangeNames{"added", "removed", "content",
                                                              "metadata"};

struct Difference {
  std::string path;
  Change change{};           // Where both content and metadata differ, it is the content.
  format::EntryType type{};  // In the second tree, if it is there.
  std::vector<std::string_view> fields;  // All that differs: "data", "mode", "mtime" and the like.
};

using DifferenceVisitor = std::function<void(const Difference&)>;

// Tells `visit` if the two differ. Either may be missing. Files of one size have the same
// content if their content hashes agree.
void compare_entries(const std::optional<ListedEntry>& before,
                     const std::optional<ListedEntry>& after, const DifferenceVisitor& visit);

}  // namespace harc
