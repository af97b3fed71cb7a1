#include "core/base/kernel.h"

#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include <cstdlib>
#include <string>

#include "core/base/error.h"
#include "core/base/escape.h"

namespace harc {

std::string_view kernel_name(Kernel kernel) {
  constexpr std::array<std::string_view, kAllKernels.size()> kNames{"portable", "avx2", "avx512",
                                                                    "neon"};
  return kNames[static_cast<size_t>(kernel)];
}

std::optional<Kernel> kernel_named(std::string_view name) {
  for (Kernel kernel : kAllKernels) {
    if (kernel_name(kernel) == name) return kernel;
  }
  return std::nullopt;
}

bool cpu_supports(Kernel kernel) {
  if (kernel == Kernel::portable) return true;
#if defined(__x86_64__)
  // A CPU without lzcnt runs it as bsr, which gives other numbers and no fault. clang 14's
  // __builtin_cpu_supports does not know it.
  static const bool lzcnt = [] {
    unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
    return __get_cpuid(0x80000001, &eax, &ebx, &ecx, &edx) != 0 && (ecx & bit_LZCNT) != 0;
  }();
  const bool avx2 = lzcnt && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                    __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
  if (kernel == Kernel::avx2) return avx2;
  return kernel == Kernel::avx512 && avx2 && __builtin_cpu_supports("avx512f") &&
         __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
         __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512cd") &&
         __builtin_cpu_supports("gfni") && __builtin_cpu_supports("avx512vbmi") &&
         __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("avx512bitalg") &&
         __builtin_cpu_supports("avx512vpopcntdq");
#elif defined(__aarch64__)
  return kernel == Kernel::neon;  // Linux on 64-bit ARM requires it
#else
  return false;
#endif
}

namespace {

Kernel choose_kernel() {
  const char* forced = std::getenv("HARC_KERNEL");
  if (forced == nullptr || *forced == '\0') {
    for (const Kernel kernel : {Kernel::avx512, Kernel::avx2, Kernel::neon}) {
      if (cpu_supports(kernel)) return kernel;
    }
    return Kernel::portable;
  }
  const std::string setting = "HARC_KERNEL=" + escape(forced);
  const std::optional<Kernel> kernel = kernel_named(forced);
  if (!kernel) throw Error(Error::Kind::usage, setting + ": choose portable, avx2, avx512 or neon");
  if (!cpu_supports(*kernel)) {
    throw Error(Error::Kind::failed, setting + ": this CPU lacks the instructions of that kernel");
  }
  return *kernel;
}

}  // namespace

Kernel default_kernel() {
  static const Kernel kernel = choose_kernel();
  return kernel;
}

}  // namespace harc
