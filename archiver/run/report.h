// How a command tells of trouble that does not end it, and of its progress. Trouble that does end
// it is thrown as Error. Every member may be called from any thread.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>

namespace harc {

// Ordered by weight: a run's outcome is the heaviest that it met.
enum class Outcome { done, incomplete, damaged, failed };

enum class ProblemKind {
  // These leave the run done.
  notice,  // Worth a warning: damage that the source made good, a leftover that stays.
  mended,  // Damage that an archive's parity made good.
  changed,
  vanished,
  // These leave it incomplete.
  unreadable,    // Now, or when the archive was made.
  lost,          // To damage that a salvage met.
  conflict,      // Something else is in the destination, and was kept.
  not_restored,  // This entry could not be created.
  not_deleted,   // By a rollback.
  owner,         // From here to hard_link: the content arrived, but this property did not.
  mode,
  mtime,
  attribute,
  acl,
  hard_link,
  not_synced,
  not_published,  // An archive's parity or catalog.
  // These leave it damaged.
  damaged,
  missing_base,
  // This fails it.
  not_found,  // A path or pattern that was asked for matches nothing.
};

inline constexpr size_t kProblemKinds = static_cast<size_t>(ProblemKind::not_found) + 1;

Outcome outcome_of(ProblemKind kind);

struct Problem {
  ProblemKind kind{};
  std::string path;    // Raw bytes. Empty where the problem concerns no one entry.
  std::string detail;  // The cause, safe to print.
};

class Report {
 public:
  // Set these before the run. They are called one at a time, and may throw to end the run.
  std::function<void(const Problem&)> on_problem;
  // Each entry that is packed or restored, or that would be in a dry run.
  std::function<void(std::string_view path)> on_entry;
  std::function<void(std::string_view path, std::string_view rule)> on_excluded;

  // For a progress display to poll. A total of 0 is unknown.
  std::atomic<uint64_t> bytes_done = 0;
  std::atomic<uint64_t> bytes_total = 0;
  std::atomic<uint64_t> entries_done = 0;

  void problem(ProblemKind kind, std::string_view path, std::string detail);
  void entry(std::string_view path);
  void excluded(std::string_view path, std::string_view rule);

  uint64_t count(ProblemKind kind) const { return counts_[static_cast<size_t>(kind)]; }
  Outcome outcome() const;

 private:
  std::mutex mutex_;
  std::array<std::atomic<uint64_t>, kProblemKinds> counts_{};
};

}  // namespace harc
