// The inner pages of the index: a B-tree over the leaves, written from the bottom up.
#pragma once

#include <vector>

#include "core/base/buffer.h"
#include "core/format/path.h"

namespace harc::format {

struct Child {
  Key first_key;
  uint64_t record_offset = 0;
  uint64_t segment_offset = 0;  // Of the first segment below, which holds the other copy of a leaf.
};

struct Branch {
  size_t level = 0;  // The children of level 0 are leaves.
  std::vector<Child> children;
};

void encode_branch(const Branch& branch, Buffer& out);
Branch decode_branch(ByteView bytes);

}  // namespace harc::format
