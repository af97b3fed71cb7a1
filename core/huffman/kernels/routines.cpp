#include "core/huffman/kernels/routines.h"

namespace harc::huffman {

const Routines& routines_for([[maybe_unused]] Kernel kernel) {
#if defined(__x86_64__)
  if (kernel == Kernel::avx512) return kAvx512Routines;
  if (kernel == Kernel::avx2) return kAvx2Routines;
#endif
  return kPortableRoutines;
}

}  // namespace harc::huffman
