// Night after night of random changes and pruning, through scripts/harc-nightly. What a night
// must restore to is read from the disk with no code of harc's. HARC_TEST_NIGHTS sets how many.
#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <random>

#include "tests/archiver/backup/file_system_model.h"
#include "tests/archiver/backup/fixture.h"

namespace harc::test {
namespace {

namespace fs = std::filesystem;

class Editor {
 public:
  // With `look_alike`, files are made with one size and one mtime.
  Editor(fs::path root, uint64_t seed, bool look_alike = false)
      : root_(std::move(root)), random_(seed), look_alike_(look_alike) {}

  void edit() {
    std::vector<fs::path> paths{fs::recursive_directory_iterator(root_), {}};
    std::ranges::sort(paths);
    std::vector<fs::path> directories{root_};
    std::ranges::copy_if(paths, std::back_inserter(directories), [](const fs::path& path) {
      return fs::is_directory(fs::symlink_status(path));
    });
    // Few names, so that they come back, as other types too.
    const fs::path place =
        directories[below(directories.size())] / std::to_string(below(look_alike_ ? 4 : 12));
    if (paths.size() < 30 || below(4) == 0) return create(place);
    const fs::path path = paths[below(paths.size())];
    switch (below(9)) {
      case 0:
        fs::remove_all(path);
        break;
      case 1:
        create(path);
        break;
      case 4:
        ::renameat2(AT_FDCWD, path.c_str(), AT_FDCWD,
                    (path.parent_path() / place.filename()).c_str(), RENAME_EXCHANGE);
        break;
      case 2:
      case 3:
        // Onto another file too. What the system refuses is no change.
        std::rename(path.c_str(), place.c_str());
        break;
      default:
        if (fs::is_regular_file(fs::symlink_status(path))) edit_file(path, place);
    }
  }

 private:
  size_t below(size_t limit) { return random_() % limit; }

  void create(const fs::path& path) {
    fs::remove_all(path);
    const size_t kind = below(20);
    if (kind < 4) {
      fs::create_directory(path);
    } else if (look_alike_ && kind > 13) {
      fs::create_directory(path);
      create_look_alike(path / "0");
    } else if (look_alike_ && kind > 7) {
      create_look_alike(path);
    } else if (kind < 6) {
      fs::create_symlink(std::to_string(below(12)), path);
    } else if (kind < 7) {
      ::mkfifo(path.c_str(), 0600);
    } else {
      std::ofstream(path) << prose(random_(), below(kind == 7 ? 3 * kMebibyte : 5000));
    }
  }

  void create_look_alike(const fs::path& path) {
    std::ofstream(path) << noise(random_(), 100);
    const std::array<timespec, 2> times{};
    ::utimensat(AT_FDCWD, path.c_str(), times.data(), 0);
  }

  void move_content(const fs::path& path, size_t size) {
    std::string bytes(size, '\0');
    std::ifstream(path).read(bytes.data(), static_cast<std::streamsize>(size));
    for (int edits = 0; edits < 3; ++edits)
      bytes.replace(below(bytes.size() + 1), below(200), prose(random_(), below(200)));
    std::ofstream(path) << bytes;
  }

  void edit_file(const fs::path& path, const fs::path& place) {
    const size_t size = fs::file_size(path);
    const fs::file_time_type mtime = fs::last_write_time(path);
    std::error_code taken;
    switch (below(8)) {
      case 6:
      case 7:
        move_content(path, size);
        break;
      case 0:
        std::ofstream(path, std::ios::app) << prose(random_(), below(3000));
        break;
      case 1:
        fs::resize_file(path, below(2) == 0 ? size / 2 : below(3 * kMebibyte));
        break;
      case 2:
        fs::create_hard_link(path, place, taken);
        break;
      case 3:
        fs::permissions(path, static_cast<fs::perms>(0600 | below(0200)));
        break;
      default:
        std::fstream(path).seekp(static_cast<std::streamoff>(below(size + 1) / 2))
            << noise(random_(), std::min<size_t>(size / 2, 50));
        if (below(2) == 0) fs::last_write_time(path, mtime);
    }
  }

  fs::path root_;
  std::mt19937_64 random_;
  bool look_alike_;
};

using Simulation = BackupTest;

int night_count() {
  const char* asked = std::getenv("HARC_TEST_NIGHTS");
  return asked != nullptr ? std::stoi(asked) : 18;
}

// With the parameter, the nights are encrypted and made from a catalog.
class Nights : public BackupTest, public testing::WithParamInterface<bool> {};

TEST_P(Nights, EveryKeptOneRestoresExactly) {
  must("harc keygen -q key >pub");
  const std::string keys = GetParam() ? "-R pub --state-dir state" : "";
  const int nights = night_count();
  const uint64_t seed = test_seed(5);
  SCOPED_TRACE(fmt::format("seed {}", seed));
  Editor editor(folder / "src", seed);
  std::map<std::string, Snapshot> expected;  // By the archive's name, which sorts by date.
  size_t kept = 0;
  for (int night = 1; night <= nights; ++night) {
    for (int edits = 0; edits < 15; ++edits) editor.edit();
    ASSERT_THAT(shell(fmt::format("HARC=harc '{}' --no-sync --accept-shrink {} {} --keep-daily 4 "
                                  "--keep-weekly 2 --keep-monthly 12 --time $(date -d "
                                  "'2000-01-20 + {} days' +%F) src b",
                                  source_path("scripts/harc-nightly"), keys,
                                  night % 3 == 0 ? "--solid" : "", night)),
                prints(""));
    std::set<std::string> archives;
    for (const fs::path& path : fs::directory_iterator(folder / "b")) {
      if (path.extension() == ".harc") archives.insert(path);
    }
    ASSERT_TRUE(expected.emplace(*archives.rbegin(), snapshot(folder / "src")).second);
    ASSERT_EQ(restore_faults("-i key " + *archives.rbegin()), "") << "night " << night;
    if (night % 12 != 0 && night != nights) continue;
    for (const std::string& archive : archives)
      ASSERT_EQ(restore_faults("-i key " + archive, expected.at(archive)), "")
          << archive << ", night " << night;
    for (auto recent = std::prev(expected.end(), std::min(night, 4)); recent != expected.end();
         ++recent)
      ASSERT_TRUE(archives.contains(recent->first)) << recent->first;
    kept = archives.size();
  }
  EXPECT_LT(kept, nights) << "nothing was pruned";
}

INSTANTIATE_TEST_SUITE_P(Simulation, Nights, testing::Bool(),
                         [](const auto& test) { return test.param ? "encrypted" : "plain"; });

TEST_F(Simulation, EveryNightIsExactWhereInodeNumbersSizesAndTimesProveNothing) {
  const uint64_t seed = test_seed(6);
  SCOPED_TRACE(fmt::format("seed {}", seed));
  for (const InodeNumbers numbers : {InodeNumbers::afresh, InodeNumbers::repeated}) {
    must("rm -rf src b; mkdir src b");
    Editor editor(folder / "src", seed, true);
    FileSystemModel model(folder / "src", numbers);
    std::vector<Snapshot> expected;
    for (int night = 0; night < night_count(); ++night) {
      for (int edits = 0; edits < (night == 0 ? 60 : 15); ++edits) editor.edit();
      PackOptions options = pack_options(fmt::format("b/{}", night));
      options.solid = night % 3 == 0;
      if (night != 0)
        (night % 7 == 0 ? options.reuse : options.since) = folder / fmt::format("b/{}", night - 1);
      model.run_night([&](format::Time time) {
        options.time = time;
        Report report;
        pack(options, report);
      });
      expected.push_back(snapshot(folder / "src"));
    }
    for (size_t night = 0; night < expected.size(); ++night)
      ASSERT_EQ(restore_faults(fmt::format("b/{}", night), expected[night]), "") << night;
  }
}

}  // namespace
}  // namespace harc::test
