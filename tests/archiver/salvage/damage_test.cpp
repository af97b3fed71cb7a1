// Every kind of damage at every place in an archive, and exactly what each may cost.
#include <gmock/gmock.h>

#include <random>

#include "archiver/read/cat.h"
#include "archiver/read/row_cursor.h"
#include "tests/archiver/read/piped_input.h"
#include "tests/archiver/salvage/specimen.h"
#include "tests/support/scoped_hook.h"

namespace harc::test {
namespace {

using format::RecordType;
using Paths = std::set<std::string>;
using testing::IsSupersetOf;

// An empty stretch is the place between two bytes.
struct Stretch {
  uint64_t from = 0;
  uint64_t until = 0;

  bool meets(const Stretch& other) const { return from < other.until && other.from < until; }
};

class Damage : public Specimen {
 protected:
  void make_archive(const Tree& more = {}) {
    make_source(more);
    ASSERT_EQ(pack_with(pack_options("a.harc")).status, 0);
    sound_ = folder_.read("a.harc");
    ASSERT_EQ(restore("a.harc").status, 0);
    map_needs();
  }

  // The entries that the format cannot bring back without these bytes.
  Paths doomed_by(const Stretch& damage) const {
    Paths doomed;
    for (const auto& [path, needs] : needs_) {
      for (const Copies& copies : needs) {
        if (copies[0].meets(damage) && copies[1].meets(damage)) doomed.insert(path);
      }
    }
    return doomed;
  }

  // Returns the two verdicts: from a file, which is "bad.harc", and from a pipe.
  template <typename Command>
  auto both_ways(const std::string& archive, Command command) {
    folder_.write("bad.harc", archive);
    const PipedInput input(archive);
    return std::array{command("bad.harc"), command("-")};
  }

  Result expect_detected(const std::string& archive) {
    const auto results = both_ways(archive, [&](const char* name) { return verify_archive(name); });
    for (const Result& result : results) EXPECT_EQ(result.status, 4) << result.messages;
    return results[0];
  }

  std::array<Restore, 2> expect_no_wrong_restore(const std::string& archive) {
    auto results = both_ways(archive, [&](const char* name) { return restore(name); });
    for (const Restore& result : results) EXPECT_EQ(result.status, 4) << result.messages;
    return results;
  }

  // Salvages `archive`, and holds the result against `doomed` and against salvage's own word.
  Result expect_salvage(const std::string& archive, const Paths& doomed) {
    std::filesystem::remove(folder_ / "new.harc");
    Result result = salvage_archive(archive);
    if (result.status == 4) {
      EXPECT_EQ(doomed.size(), source_.size()) << result.messages;
      EXPECT_FALSE(folder_.exists("new.harc"));
      return result;
    }
    EXPECT_THAT(result.status, testing::AnyOf(0, 3)) << result.messages;
    const Restore restored = restore("new.harc");
    EXPECT_THAT(doomed, IsSupersetOf(restored.missing)) << result.messages;
    EXPECT_THAT(restored.missing, IsSupersetOf(result.named));
    EXPECT_EQ(restored.status, result.status) << restored.messages;
    EXPECT_EQ(verify_archive("new.harc").status, result.status);
    return result;
  }

  // Zeros, a gap or other bytes in the place of this stretch, or noise before it.
  std::pair<std::string, Paths> with_stretch(size_t kind, size_t from, size_t count) const {
    count = std::min(count, sound_.size() - from);
    const std::array fillings{std::string(count, '\0'), std::string(), noise(from, count + 9),
                              noise(from, count)};
    const size_t replaced = kind == 3 ? 0 : count;
    return {std::string(sound_).replace(from, replaced, fillings[kind]),
            doomed_by({from, from + replaced})};
  }

  std::string sound_;
  std::vector<format::RecordHeader> records_;

 private:
  using Copies = std::array<Stretch, 2>;  // Either will do.

  void map_needs() {
    Copies summaries;
    std::map<uint64_t, Copies> pages;
    for (uint64_t at = 0; at < sound_.size(); at = records_.back().end_offset()) {
      const auto header = format::load_header(as_bytes(sound_).subspan(at)).value();
      const Stretch stretch{at, at + format::kHeaderBytes + header.metadata_bytes()};
      if (header.type == RecordType::start) summaries[0] = stretch;
      if (header.type == RecordType::summary) summaries[1] = stretch;
      if (header.type == RecordType::segment) pages[at][0] = stretch;
      if (header.type == RecordType::leaf) pages[header.argument][1] = stretch;
      records_.push_back(header);
    }
    Report report;
    RowCursor reader(open_archive(reading("a.harc"), report), CheckLevel::quick, report);
    while (const std::optional<Row> row = reader.next()) {
      std::vector<Copies>& needs = needs_[row->entry->path];
      if (!row->entry->leader.empty()) needs = needs_.at(row->entry->leader);
      needs.push_back(pages.at(row->segment->offset));
      for (const format::Extent& extent : row->entry->extents) {
        const uint64_t from = extent.block.offset;
        const Stretch block{from, from + extent.block.stored_bytes};
        if (extent.is_data())
          needs.push_back(extent.block.base != 0 ? summaries : Copies{block, block});
      }
    }
  }

  std::map<std::string, std::vector<Copies>> needs_;
};

TEST_P(Damage, EveryFlippedBitIsDetectedAndRestoresNothingWrong) {
  make_archive();
  for_cases(8 * sound_.size(), 60, [&](size_t bit) {
    std::string archive = sound_;
    archive[bit / 8] = static_cast<char>(archive[bit / 8] ^ 1 << bit % 8);
    const Paths doomed = doomed_by({bit / 8, bit / 8 + 1});
    EXPECT_EQ(expect_detected(archive).named, doomed);
    const auto [from_file, from_pipe] = expect_no_wrong_restore(archive);
    EXPECT_EQ(from_file.missing, doomed);
    EXPECT_THAT(from_pipe.named, IsSupersetOf(from_pipe.missing)) << from_pipe.messages;
  });
}

TEST_P(Damage, OneByteCostsAtMostOneFileOrOneSolidBlock) {
  make_archive();
  const std::string big = folder_.read("source/t/big");
  for_cases(sound_.size(), 40, [&](size_t at) {
    std::string archive = sound_;
    archive[at] = static_cast<char>(~archive[at]);
    folder_.write("bad.harc", archive);
    const Paths doomed = doomed_by({at, at + 1});
    const Result result = expect_salvage("bad.harc", doomed);
    EXPECT_EQ(result.named, doomed);
    EXPECT_EQ(result.status, doomed.empty() ? 0 : 3) << result.messages;
    EXPECT_EQ(folder_.read("bad.harc"), archive);
    std::set<std::string> inodes;
    for (const std::string& path : result.named) inodes.insert(source_.at(path).at("links"));
    EXPECT_TRUE(GetParam().solid || inodes.size() <= 1);

    size_t emitted = 0;
    const auto check = [&](ByteView bytes) {
      EXPECT_TRUE(std::string_view(big).substr(emitted).starts_with(as_text(bytes)));
      emitted += bytes.size();
    };
    const Result shown =
        result_of([&](Report& report) { cat(reading("bad.harc"), {"t/big"}, check, report); });
    EXPECT_EQ(emitted == big.size(), !doomed.contains("t/big"));
    EXPECT_TRUE(emitted == big.size() || shown.status == 4);
  });
}

TEST_P(Damage, EveryCutIsDetectedAndSparesWhatWasWrittenBefore) {
  make_archive();
  for_cases(sound_.size(), 30, [&](size_t size) {
    const std::string archive = sound_.substr(0, size);
    const Paths doomed = doomed_by({size, sound_.size()});
    expect_detected(archive);
    for (const Restore& restored : expect_no_wrong_restore(archive)) {
      EXPECT_EQ(restored.missing, doomed);
    }
    both_ways(archive, [&](const char* name) { return expect_salvage(name, doomed); });
  });
}

TEST_P(Damage, ALostStartCostsOnlyTheDataInIt) {
  make_archive();
  for_cases(sound_.size() - 1, 15, [&](size_t last) {
    expect_detected(sound_.substr(last + 1));
    expect_salvage("bad.harc", doomed_by({0, last + 1}));
  });
}

TEST_P(Damage, AStretchCostsOnlyWhatItTouches) {
  make_archive();
  for_cases(sound_.size(), 30, [&](size_t from) {
    std::mt19937 random(from);
    const size_t kind = random() % 4;
    const auto [archive, doomed] = with_stretch(kind, from, 1 + random() % (4 << random() % 9));
    if (archive == sound_) return;
    expect_detected(archive);
    expect_no_wrong_restore(archive);
    expect_salvage("bad.harc", doomed);
  });
}

TEST_P(Damage, BothCopiesOfOnePartCostOnlyWhatTheyTell) {
  make_archive();
  const auto without = [&](std::set<RecordType> types) {
    std::string archive = sound_;
    for (const format::RecordHeader& header : records_) {
      if (types.erase(header.type) != 0) archive[header.offset + format::kHeaderBytes + 8] ^= 1;
    }
    expect_detected(archive);
    std::filesystem::remove(folder_ / "new.harc");
    const int status = salvage_archive("bad.harc").status;
    return std::pair(status, restore("new.harc").missing);
  };
  EXPECT_EQ(without({RecordType::origin, RecordType::index}), std::pair(0, Paths()));
  EXPECT_EQ(without({RecordType::segment, RecordType::leaf}),
            std::pair(3, Paths{"t", "t/a", "t/b", "t/d/twin"}));
  EXPECT_EQ(without({RecordType::start, RecordType::summary}),
            GetParam().increment ? std::pair(3, Paths{"t/a", "t/big", "t/d/twin", "t/y"})
                                 : std::pair(0, Paths()));
}

INSTANTIATE_TEST_SUITE_P(Forms, Damage, testing::ValuesIn(kForms),
                         testing::PrintToStringParamName());

// Whole blocks, an index of two levels, and threads.
class LargeDamage : public Damage {
 protected:
  void SetUp() override {
    Tree more{{"large", Node::Type::file, noise(6, 2'500'000)}, {"rows"}};
    for (uint64_t i = 0; i < 130; ++i) more[1].islands[i << 20] = prose(i, 99);
    for (size_t i = 0; i < 40; ++i) {
      more.push_back({"many/" + std::to_string(i), Node::Type::file, prose(i, 40'000)});
    }
    threads_ = 3;
    make_archive(more);
  }
};

TEST_P(LargeDamage, AStretchCostsOnlyWhatItTouches) {
  for_cases(400, 4, [&](size_t seed) {
    std::mt19937 random(seed);
    const size_t from = random() % sound_.size();
    const auto [archive, doomed] = with_stretch(seed % 4, from, 64 << random() % 16);
    folder_.write("bad.harc", archive);
    EXPECT_THAT(doomed, IsSupersetOf(restore("bad.harc").missing));
    expect_salvage("bad.harc", doomed);
  });
}

TEST_P(LargeDamage, ABrokenBranchCostsNothingAndAFailedReadOneFile) {
  const auto branch = std::ranges::find(records_.rbegin() + 3, records_.rend(), RecordType::branch,
                                        &format::RecordHeader::type);
  ASSERT_NE(branch, records_.rend());
  sound_[branch->offset] = 0;
  folder_.write("bad.harc", sound_);
  EXPECT_THAT(restore("bad.harc").missing, testing::IsEmpty());

  // The index is searched for from the start, in reads of which some now fail.
  size_t reads = 0;
  {
    const ScopedHook hook([&](io::Call call, int, std::string_view) {
      return io::Fault{.error = call == io::Call::read && ++reads % 97 == 0 ? EIO : 0};
    });
    EXPECT_THAT(salvage_archive("bad.harc").status, testing::AnyOf(0, 3));
  }
  EXPECT_LE(restore("new.harc").missing.size(), reads / 97);
}

INSTANTIATE_TEST_SUITE_P(Forms, LargeDamage, testing::Values(kForms[0], kForms[4]),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace harc::test
