// What the files of harc_bench share. Each file adds contenders to groups; at the end, every
// contender's median speed is printed beside that of the first in its group.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/base/bytes.h"
#include "core/base/kernel.h"

namespace harc::bench {

// The user's file, cut into blocks of one size. Slack follows the last.
using Blocks = std::vector<ByteView>;

// A shorter tail is left out, unless it is all there is.
Blocks cut_into_blocks(ByteView input, size_t block_bytes);

std::vector<Kernel> supported_kernels();

// `pass` handles all of `blocks` once, and is what gets timed.
void add_contender(const std::string& group, std::string_view name, const Blocks& blocks,
                   std::function<void()> pass, std::optional<size_t> encoded_bytes = {});

struct Codec {
  std::string name;
  // Returns the encoded size. `out` has room for twice the block and 1 KiB.
  std::function<size_t(ByteView block, uint8_t* out)> encode;
  // Returns whether it succeeded.
  std::function<bool(ByteView in, MutableBytes out)> decode;
};

// Throws unless `codec` restores every block. Then adds it to the groups FAMILY/encode/SIZE and
// FAMILY/decode/SIZE.
void add_codec(std::string_view family, const Blocks& blocks, const Codec& codec);

// FAMILY/STEP/SIZE.
std::string group_name(std::string_view family, std::string_view step, const Blocks& blocks);

// Define one at namespace scope, and `add_contenders` is called once the file has been read.
struct Suite {
  explicit Suite(void (*add_contenders)(ByteView input));
};

// Runs the contenders that Google Benchmark's options select, and prints the comparison.
void run_suites(ByteView input);

}  // namespace harc::bench
