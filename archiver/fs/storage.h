// What keeps a file system's data, as far as that decides whether many requests at once are a gain.
#pragma once

#include <string>

namespace harc {

// Of two that one job uses, the later one decides.
enum class Storage {
  memory,
  solid_state,  // Takes many requests at once, and usually answers before that matters.
  distant,      // A server or a FUSE program, so each request is likely to be slow.
  // A spinning disk, or something that may hide one. Many requests at once would send the heads
  // back and forth.
  sequential,
};

// `root` is put before /proc and /sys.
Storage storage_of(int descriptor, const std::string& root = {});
Storage storage_of(const std::string& path);

}  // namespace harc
