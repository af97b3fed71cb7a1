// Builds every table of a preset once, so that no stream has to.
#include <algorithm>
#include <stdexcept>

#include "core/huffman/huffman.h"
#include "core/huffman/kernels/routines.h"

namespace harc::huffman {
namespace {

Code checked_code(const CodeLengths& lengths) {
  if (std::ranges::max(lengths) <= kMaxCodeBits) {
    const Code code = portable_routines.sort_symbols(portable_routines.group_by_length(lengths));
    if (code.complete()) return code;
  }
  throw std::invalid_argument("the lengths of a Huffman preset are not a complete code");
}

}  // namespace

Preset::Preset(const CodeLengths& lengths) : Preset(lengths, checked_code(lengths)) {}

Preset::Preset(const CodeLengths& lengths, const Code& code)
    : words_(code, lengths), lookup_(portable_routines.make_lookup_table(code)), tree_(code) {}

}  // namespace harc::huffman
