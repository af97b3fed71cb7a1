// The instruction sets for which the codecs have kernels. All kernels write the same bytes.
#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace harc {

enum class Kernel { portable, avx2, avx512, neon };

inline constexpr std::array kAllKernels{Kernel::portable, Kernel::avx2, Kernel::avx512,
                                        Kernel::neon};

std::string_view kernel_name(Kernel kernel);
std::optional<Kernel> kernel_named(std::string_view name);
bool cpu_supports(Kernel kernel);

// The kernel that HARC_KERNEL names, or else the best one for this CPU.
// Throws if HARC_KERNEL names one that is unknown or that the CPU lacks.
Kernel default_kernel();

}  // namespace harc

// Instructions are enabled per function, never for the build, so one binary runs on any x86-64.
#if defined(__x86_64__)
#define HARC_AVX2 __attribute__((target("avx2,bmi,bmi2,lzcnt,popcnt")))
#define HARC_AVX512                                                                         \
  __attribute__((                                                                           \
      target("avx2,bmi,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512dq,avx512vl,avx512cd,gfni," \
             "avx512vbmi,avx512vbmi2,avx512bitalg,avx512vpopcntdq")))
#endif
