#include "core/huffman/kernels/routines.h"

namespace harc::huffman {

const Routines& routines_for([[maybe_unused]] Kernel kernel) {
#if defined(__x86_64__)
  if (kernel == Kernel::avx512) return avx512_routines;
  if (kernel == Kernel::avx2) return avx2_routines;
#elif defined(__aarch64__)
  if (kernel == Kernel::neon) return neon_routines;
#endif
  return portable_routines;
}

}  // namespace harc::huffman
