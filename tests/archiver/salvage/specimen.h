// A small archive with one of everything, in each form that harc writes, and ways to run commands
// on it in this process, which is quick enough to try every byte and every system call.
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <set>

#include "archiver/pack/pack.h"
#include "archiver/read/verify.h"
#include "archiver/recover/salvage.h"
#include "archiver/unpack/unpack.h"
#include "core/base/error.h"
#include "tests/support/snapshot.h"
#include "tests/support/temp_folder.h"
#include "tests/support/tree.h"

#if defined(__SANITIZE_ADDRESS__)
#define HARC_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define HARC_SANITIZED
#endif
#endif

namespace harc::test {

#ifdef HARC_SANITIZED
inline constexpr bool kIsSanitized = true;
#else
inline constexpr bool kIsSanitized = false;
#endif

inline bool is_exhaustive() {
  return std::getenv("HARC_EXHAUSTIVE") != nullptr;
}

// Tries all cases below `count` under HARC_EXHAUSTIVE, and otherwise about `sample`, spread evenly
// from a start that HARC_TEST_SEED moves. Stops at the first that fails.
template <typename Trial>
void for_cases(size_t count, size_t sample, Trial trial) {
  const size_t stride = is_exhaustive() ? 1 : (count / sample * (kIsSanitized ? 3 : 1)) | 1;
  size_t tried = 0;
  for (size_t i = test_seed(0) % stride; i < count && !testing::Test::HasFailure(); i += stride) {
    SCOPED_TRACE("case " + std::to_string(i) + " of " + std::to_string(count));
    trial(i);
    ++tried;
  }
  if (is_exhaustive()) std::printf("tried %zu cases\n", tried);
}

struct Result {
  int status = 0;               // As the program would exit.
  std::set<std::string> named;  // The entries that were reported as damaged, lost or unrestored.
  std::string messages;
};

template <typename Command>
Result result_of(Command command) {
  Result result;
  Report report;
  report.on_problem = [&](const Problem& problem) {
    if (problem.kind >= ProblemKind::unreadable && !problem.path.empty()) {
      result.named.insert(problem.path);
    }
    result.messages += problem.path + ": " + problem.detail + "\n";
  };
  try {
    command(report);
    result.status = std::array{0, 3, 4, 1}[static_cast<size_t>(report.outcome())];
  } catch (const Error& error) {
    result.status = std::array{1, 2, 4, 4}[static_cast<size_t>(error.kind())];
    result.messages += error.what();
  }
  return result;
}

struct Form {
  const char* name;
  format::Codec codec;
  bool solid = false;
  bool increment = false;
};

inline void PrintTo(const Form& form, std::ostream* stream) {
  *stream << form.name;
}

inline constexpr std::array kForms{Form{"lz", format::Codec::lz},
                                   Form{"huffman", format::Codec::huffman},
                                   Form{"zstd", format::Codec::zstd},
                                   Form{"store", format::Codec::store},
                                   Form{"solid", format::Codec::lz, true},
                                   Form{"increment", format::Codec::lz, false, true},
                                   Form{"solid_increment", format::Codec::zstd, true, true}};

// The folder "source" holds the tree "t". Archives lie beside it, with their base if they have one.
class Specimen : public testing::TestWithParam<Form> {
 protected:
  void make_source(const Tree& more = {}) {
    using Type = Node::Type;
    Tree tree{{"a", Type::file, prose(1, 300)},
              {"b", Type::file, noise(2, 30) + "\x89HARC\r\n\x1A"},
              {"big", Type::file, "first row", {{2 << 20, "second row"}}},
              {"d/empty"},
              {"d/fifo", Type::fifo},
              {"d/link", Type::symlink, "../a"},
              {"d/twin", Type::hard_link, "a"},
              {"y", Type::file, prose(3, 200)}};
    if (has_attributes(folder_.path())) tree[0].attributes = {{"user.note", "kept"}};
    tree.insert(tree.end(), more.begin(), more.end());
    folder_.make_directory("source");
    build_tree(folder_ / "source/t", tree);
    if (GetParam().increment) {
      PackOptions options = pack_options("base.harc");
      options.since.clear();
      ASSERT_EQ(pack_with(options).status, 0);
    }
    folder_.write("source/t/z", prose(4, 100));
    folder_.write("source/t/b", noise(5, 30) + "\x89HARC\r\n\x1A");
    source_ = snapshot(folder_ / "source");
    source_.erase("");
  }

  PackOptions pack_options(const std::string& archive) const {
    const Form& form = GetParam();
    return {.source = {.sources = {folder_ / "source/t"}},
            .archive = folder_ / archive,
            .codec = form.codec,
            .solid = form.solid,
            .threads = threads_,
            .since = form.increment ? folder_ / "base.harc" : "",
            .sync = false};
  }

  // "-" stays standard input.
  ReadOptions reading(const std::string& archive) const {
    return {archive == "-" ? archive : folder_ / archive, {folder_.path()}, threads_};
  }

  static Result pack_with(const PackOptions& options) {
    return result_of([&](Report& report) { pack(options, report); });
  }

  Result verify_archive(const std::string& archive) const {
    return result_of([&](Report& report) { verify(reading(archive), report); });
  }

  // Into "new.harc".
  Result salvage_archive(const std::string& archive, bool sync = false) const {
    return result_of([&](Report& report) {
      salvage({reading(archive), folder_ / "new.harc", true, sync}, report);
    });
  }

  struct Restore : Result {
    std::set<std::string> missing;
  };

  // Fails the test if anything that comes back is wrong, or if status 0 hides a missing entry.
  Restore restore(const std::string& archive) const {
    const UnpackOptions options{
        .read = reading(archive), .destination = folder_ / "dest", .sync = false};
    Restore restore{result_of([&](Report& report) { unpack(options, report); })};
    Snapshot found = folder_.exists("dest") ? snapshot(options.destination) : Snapshot();
    std::filesystem::remove_all(options.destination);
    found.erase("");
    for (const auto& [path, facts] : source_) {
      auto restored = found.extract(path);
      if (restored) restored.mapped()["links"] = facts.at("links");
      if (restored && restored.mapped() == facts) continue;
      // A directory whose row is lost is still made for what lies in it.
      EXPECT_TRUE(!restored || facts.at("type") == "d") << path << " is wrong";
      restore.missing.insert(path);
    }
    EXPECT_TRUE(found.empty()) << found.begin()->first << " is extra";
    EXPECT_TRUE(restore.status != 0 || restore.missing.empty()) << *restore.missing.begin();
    return restore;
  }

  TempFolder folder_;
  Snapshot source_;
  size_t threads_ = 1;
};

}  // namespace harc::test
