// Cuts the files of a tree into blocks, much as `harc pack` does.
#pragma once

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <utility>
#include <vector>

#include "core/base/buffer.h"

namespace harc::bench {

inline std::vector<std::filesystem::path> files_under(const std::filesystem::path& root) {
  if (!std::filesystem::is_directory(root)) return {root};
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(root)) {
    if (!entry.is_symlink() && entry.is_regular_file()) files.push_back(entry.path());
  }
  std::sort(files.begin(), files.end());
  return files;
}

// Each file is cut into blocks of its own; with `solid`, files fill blocks together in path order.
// `visit` gets no empty block.
void for_each_block(const std::filesystem::path& root, bool solid, auto visit) {
  Buffer block(kMaxBlockBytes);
  size_t filled = 0;
  const auto flush = [&] {
    if (filled != 0) visit(block.view().first(std::exchange(filled, 0)));
  };
  for (const std::filesystem::path& path : files_under(root)) {
    std::ifstream file(path, std::ios::binary);
    while (file) {
      file.read(reinterpret_cast<char*>(block.data() + filled),
                static_cast<std::streamsize>(block.size() - filled));
      filled += static_cast<size_t>(file.gcount());
      if (!solid || filled == block.size()) flush();
    }
    if (!file.eof()) throw std::runtime_error("cannot read " + path.string());
  }
  flush();
}

}  // namespace harc::bench
