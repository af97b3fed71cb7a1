// Night after night of random changes and pruning, through scripts/harc-nightly. What a night
// must restore to is read from the disk with no code of harc's. HARC_TEST_NIGHTS sets how many.
#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <random>

#include "tests/archiver/backup/fixture.h"

namespace harc::test {
namespace {

namespace fs = std::filesystem;

class Editor {
 public:
  Editor(fs::path root, uint64_t seed) : root_(std::move(root)), random_(seed) {}

  void edit() {
    std::vector<fs::path> paths{fs::recursive_directory_iterator(root_), {}};
    std::ranges::sort(paths);
    std::vector<fs::path> directories{root_};
    std::ranges::copy_if(paths, std::back_inserter(directories), [](const fs::path& path) {
      return fs::is_directory(fs::symlink_status(path));
    });
    // Few names, so that they come back, as other types too.
    const fs::path place = directories[below(directories.size())] / std::to_string(below(12));
    if (paths.size() < 30 || below(4) == 0) return create(place);
    const fs::path path = paths[below(paths.size())];
    switch (below(8)) {
      case 0:
        fs::remove_all(path);
        break;
      case 1:
        create(path);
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
    } else if (kind < 6) {
      fs::create_symlink(std::to_string(below(12)), path);
    } else if (kind < 7) {
      ::mkfifo(path.c_str(), 0600);
    } else {
      std::ofstream(path) << prose(random_(), below(kind == 7 ? 3 * kMebibyte : 5000));
    }
  }

  void edit_file(const fs::path& path, const fs::path& place) {
    const size_t size = fs::file_size(path);
    const fs::file_time_type mtime = fs::last_write_time(path);
    std::error_code taken;
    switch (below(6)) {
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
};

using Simulation = BackupTest;

TEST_F(Simulation, EveryKeptNightRestoresExactly) {
  const char* asked = std::getenv("HARC_TEST_NIGHTS");
  const int nights = asked != nullptr ? std::stoi(asked) : 18;
  const uint64_t seed = test_seed(5);
  SCOPED_TRACE(fmt::format("seed {}", seed));
  Editor editor(folder / "src", seed);
  std::map<std::string, Snapshot> expected;  // By the archive's name, which sorts by date.
  size_t kept = 0;
  for (int night = 1; night <= nights; ++night) {
    for (int edits = 0; edits < 15; ++edits) editor.edit();
    ASSERT_THAT(shell(fmt::format("HARC=harc '{}' --no-sync --accept-shrink {} --keep-daily 4 "
                                  "--keep-weekly 2 --keep-monthly 12 --time $(date -d "
                                  "'2000-01-20 + {} days' +%F) src b",
                                  source_path("scripts/harc-nightly"),
                                  night % 3 == 0 ? "--solid" : "", night)),
                prints(""));
    std::set<std::string> archives;
    for (const fs::path& path : fs::directory_iterator(folder / "b")) archives.insert(path);
    ASSERT_TRUE(expected.emplace(*archives.rbegin(), snapshot(folder / "src")).second);
    ASSERT_EQ(restore_faults(*archives.rbegin()), "") << "night " << night;
    if (night % 12 != 0 && night != nights) continue;
    for (const std::string& archive : archives)
      ASSERT_EQ(restore_faults(archive, expected.at(archive)), "")
          << archive << ", night " << night;
    for (auto recent = std::prev(expected.end(), std::min(night, 4)); recent != expected.end();
         ++recent)
      ASSERT_TRUE(archives.contains(recent->first)) << recent->first;
    kept = archives.size();
  }
  EXPECT_LT(kept, nights) << "nothing was pruned";
}

}  // namespace
}  // namespace harc::test
