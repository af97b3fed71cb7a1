#include "bench/harness.h"

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <memory>
#include <stdexcept>

#include "core/base/buffer.h"

namespace harc::bench {
namespace {

struct Contender {
  std::string name;
  size_t original_bytes;
  std::optional<size_t> encoded_bytes;
};

struct Group {
  std::string name;
  std::vector<Contender> contenders;
};

struct Registry {
  std::vector<void (*)(ByteView)> suites;
  std::vector<Group> groups;
};

Registry& registry() {
  static Registry instance;
  return instance;
}

size_t total_bytes(const Blocks& blocks) {
  return blocks.size() * blocks.front().size();
}

// A codec with its output for all blocks.
class CodecRun {
 public:
  CodecRun(Codec codec, const Blocks& blocks)
      : codec_(std::move(codec)),
        blocks_(blocks),
        sizes_(blocks.size()),
        encoded_(2 * total_bytes(blocks) + 1024 * blocks.size()),
        decoded_(total_bytes(blocks)) {}

  size_t encode() {
    size_t total = 0;
    for (size_t i = 0; i < blocks_.size(); ++i) {
      sizes_[i] = codec_.encode(blocks_[i], encoded_.data() + total);
      total += sizes_[i];
    }
    return total;
  }

  bool decode() {
    bool succeeded = true;
    const uint8_t* in = encoded_.data();
    for (size_t i = 0; i < blocks_.size(); in += sizes_[i++]) {
      const size_t size = blocks_[i].size();
      succeeded &= codec_.decode({in, sizes_[i]}, decoded_.span().subspan(i * size, size));
    }
    return succeeded;
  }

  bool restored() const {
    return std::memcmp(decoded_.data(), blocks_.front().data(), decoded_.size()) == 0;
  }

 private:
  Codec codec_;
  Blocks blocks_;
  std::vector<size_t> sizes_;
  Buffer encoded_;
  Buffer decoded_;
};

// Prints one table at the end, in place of a line for each repetition.
class ComparingReporter : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& context) override {
    PrintBasicContext(&GetErrorStream(), context);
    return true;
  }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      speeds_[run.run_name.function_name].push_back(run.counters.at("bytes_per_second"));
    }
  }

  void Finalize() override {
    fmt::print("\n{:<26}{:<10}{:>9}{:>8}{:>9}\n", "", "", "MB/s", "ratio", "size");
    for (const Group& group : registry().groups) print(group);
  }

 private:
  std::optional<double> median_speed(const Group& group, const Contender& contender) {
    std::vector<double>& speeds = speeds_[group.name + "/" + contender.name];
    if (speeds.empty()) return std::nullopt;
    std::ranges::sort(speeds);
    return speeds[speeds.size() / 2];
  }

  void print(const Group& group) {
    const std::optional<double> first = median_speed(group, group.contenders.front());
    std::string_view title = group.name;
    for (const Contender& contender : group.contenders) {
      const std::optional<double> speed = median_speed(group, contender);
      if (!speed) continue;
      fmt::print("{:<26}{:<10}{:>9.0f}{:>8}", std::exchange(title, ""), contender.name,
                 *speed / 1e6, first ? fmt::format("{:.2f}x", *speed / *first) : "");
      if (contender.encoded_bytes) {
        fmt::print("{:>8.2f}%", 100.0 * *contender.encoded_bytes / contender.original_bytes);
      }
      fmt::print("\n");
    }
  }

  std::map<std::string, std::vector<double>> speeds_;
};

}  // namespace

Blocks cut_into_blocks(ByteView input, size_t block_bytes) {
  if (input.size() < block_bytes) return {input};
  Blocks blocks;
  for (; input.size() >= block_bytes; input = input.subspan(block_bytes)) {
    blocks.push_back(input.first(block_bytes));
  }
  return blocks;
}

std::vector<Kernel> supported_kernels() {
  std::vector<Kernel> kernels;
  std::ranges::copy_if(kAllKernels, std::back_inserter(kernels), cpu_supports);
  return kernels;
}

std::string group_name(std::string_view family, std::string_view step, const Blocks& blocks) {
  return fmt::format("{}/{}/{}", family, step, blocks.front().size());
}

void add_contender(const std::string& group, std::string_view name, const Blocks& blocks,
                   std::function<void()> pass, std::optional<size_t> encoded_bytes) {
  std::vector<Group>& groups = registry().groups;
  auto found = std::ranges::find(groups, group, &Group::name);
  if (found == groups.end()) found = groups.insert(found, {group, {}});
  // A short file makes the same single block at several block sizes.
  if (std::ranges::count(found->contenders, name, &Contender::name) != 0) return;
  const size_t bytes = total_bytes(blocks);
  found->contenders.push_back({std::string(name), bytes, encoded_bytes});
  benchmark::RegisterBenchmark(fmt::format("{}/{}", group, name).c_str(),
                               [bytes, pass = std::move(pass)](benchmark::State& state) {
                                 while (state.KeepRunning()) pass();
                                 state.SetBytesProcessed(state.iterations() * bytes);
                               });
}

void add_codec(std::string_view family, const Blocks& blocks, const Codec& codec) {
  const auto run = std::make_shared<CodecRun>(codec, blocks);
  const size_t encoded_bytes = run->encode();
  if (!run->decode() || !run->restored()) {
    throw std::runtime_error(fmt::format("{} {} did not restore the input", family, codec.name));
  }
  const auto encode = [run] { run->encode(); };
  const auto decode = [run] { run->decode(); };
  add_contender(group_name(family, "encode", blocks), codec.name, blocks, encode, encoded_bytes);
  add_contender(group_name(family, "decode", blocks), codec.name, blocks, decode);
}

Suite::Suite(void (*add_contenders)(ByteView input)) {
  registry().suites.push_back(add_contenders);
}

void run_suites(ByteView input) {
  for (const auto add_contenders : registry().suites) add_contenders(input);
  ComparingReporter reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
}

}  // namespace harc::bench
