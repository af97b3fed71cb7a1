#include "archiver/pack/earlier/predecessors.h"

#include <algorithm>

#include "core/format/hash.h"
#include "core/format/path.h"

namespace harc {
namespace {

// What dates, version numbers and the suffixes of rotated logs leave of a name.
std::string letters_of(std::string_view path) {
  std::string letters(path);
  std::erase_if(letters, [](char c) {
    return (c >= '0' && c <= '9') || std::string_view(" +,-.:_").find(c) != std::string_view::npos;
  });
  return letters;
}

uint32_t clamped(int64_t value) {
  return static_cast<uint32_t>(std::clamp<int64_t>(value, 0, UINT32_MAX));
}

}  // namespace

std::vector<Predecessors::Clue> Predecessors::clues_for(const std::string& path, uint64_t size,
                                                        uint64_t inode, int64_t mtime) {
  const uint32_t kibibytes = clamped(static_cast<int64_t>(size >> 10));
  std::vector<Clue> clues{{format::checksum(as_bytes(letters_of(path)), 1), clamped(mtime)}};
  if (inode != 0) clues.push_back({format::checksum({}, inode), kibibytes});
  clues.push_back({format::checksum(as_bytes(letters_of(format::name_of(path))), 2), kibibytes});
  if (size > format::kPieceBytes)
    clues.push_back({format::checksum(as_bytes(format::parent_of(path)), 3), kibibytes});
  return clues;
}

Predecessors::Predecessors(SegmentCursor& segments) {
  while (const std::shared_ptr<const Segment> segment = segments.next()) {
    for (const format::Entry& row : segment->page.rows) {
      if (row.continues || !row.is_present() || !row.has_content() || row.size < kSmallestBytes / 2)
        continue;
      const auto path = static_cast<uint32_t>(paths_.add(as_bytes(row.path)));
      for (const Clue& clue :
           clues_for(row.path, row.size, row.stamp ? row.stamp->inode : 0, row.mtime.seconds))
        clues_.push_back({clue.key, clue.rank, path});
    }
  }
  std::ranges::sort(clues_);
}

std::deque<std::string> Predecessors::guess(const Task& task) {
  std::deque<std::string> guesses;
  // Of equals, the newest is wanted, and for a stream the largest.
  for (const Clue& wanted : clues_for(task.row.path, task.is_stream ? INT64_MAX : task.row.size,
                                      task.found.stat.st_ino, INT64_MAX)) {
    const auto distance = [&](const Clue& clue) {
      return std::max(clue.rank, wanted.rank) - std::min(clue.rank, wanted.rank);
    };
    const auto after = std::ranges::lower_bound(clues_, wanted);
    std::vector<Clue> near(after - std::min<ptrdiff_t>(2, after - clues_.begin()),
                           after + std::min<ptrdiff_t>(2, clues_.end() - after));
    std::erase_if(near, [&](const Clue& clue) {
      return clue.key != wanted.key || as_text(paths_.at(clue.path)) == task.row.path;
    });
    if (near.empty()) continue;
    std::ranges::reverse(near);
    std::string path(as_text(paths_.at(std::ranges::min(near, {}, distance).path)));
    if (std::ranges::count(guesses, path) == 0) guesses.push_back(std::move(path));
  }
  return guesses;
}

}  // namespace harc
