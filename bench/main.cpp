// harc_bench FILE [Google Benchmark's options]: times the codecs on one thread, in memory, beside
// their peers.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <fstream>
#include <stdexcept>

#include "bench/harness.h"
#include "core/base/buffer.h"

namespace {

// Too much for the branch predictor to learn, and little enough to time caches and not memory.
constexpr size_t kMaxInputBytes = size_t{4} << 20;

harc::Buffer read_input(const char* path) {
  harc::Buffer input(kMaxInputBytes);
  std::ifstream file(path, std::ios::binary);
  file.read(reinterpret_cast<char*>(input.data()), kMaxInputBytes);
  if (file.gcount() == 0) throw std::runtime_error(fmt::format("{} is unreadable or empty", path));
  input.resize(static_cast<size_t>(file.gcount()));
  return input;
}

}  // namespace

int main(int argc, char** argv) {
  // Many short, shuffled repetitions keep the ratios steady on a busy machine. The user's options
  // come later, and so win.
  std::vector<std::string> defaults{"--benchmark_min_time=0.01", "--benchmark_repetitions=9",
                                    "--benchmark_enable_random_interleaving=true"};
  std::vector<char*> arguments(argv, argv + argc);
  for (std::string& option : defaults) arguments.insert(arguments.begin() + 1, option.data());
  int count = static_cast<int>(arguments.size());
  benchmark::Initialize(&count, arguments.data());
  if (count != 2) {
    fmt::print(stderr, "usage: harc_bench FILE [--benchmark_filter=REGEX] [--help]\n");
    return 2;
  }
  try {
    harc::bench::run_suites(read_input(arguments[1]).view());
  } catch (const std::exception& error) {
    fmt::print(stderr, "harc_bench: {}\n", error.what());
    return 1;
  }
  return 0;
}
