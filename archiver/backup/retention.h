// Which archives of a folder stay, and why. An archive goes only if no reason is found, so every
// doubt is a reason. This touches no file.
#pragma once

#include <map>

#include "archiver/backup/inventory.h"

namespace harc {

enum class Why {
  // The keep rules.
  last,
  daily,
  weekly,
  monthly,
  yearly,
  newest,
  newest_complete,  // The newest without omissions.
  base,             // Of the reason's detail.
  copy,             // It has the identity of the detail: a salvage, a link or a plain copy.
  possible_base,    // Of the detail, which cannot be read.
  in_use,
  other_series,
  not_deleted,  // The detail is the cause.
  // From here on, the archive fills no slot of a keep rule.
  future,
  missing_base,  // The detail is its name.
  damaged,
  unreadable,  // The detail is the cause.
  reproducible,
  link,
};

inline constexpr size_t kKeepRules = static_cast<size_t>(Why::yearly) + 1;
inline constexpr size_t kWhys = static_cast<size_t>(Why::link) + 1;

struct Reason {
  Why why{};
  std::string detail;
};

struct Policy {
  // For each rule, of how many periods the newest archive stays. Those without one do not count.
  std::array<uint64_t, kKeepRules> keep{};
  // If either is set, only that series is pruned.
  std::string label;
  std::optional<format::Hash128> series;
};

struct Ruling {
  FolderItem item;
  std::vector<Reason> reasons;

  bool stays() const { return !reasons.empty(); }
};

// Those that go come first, each before every base that it needs. `pins` are paths that stay
// whatever the policy. Items that lie elsewhere get no ruling.
std::vector<Ruling> rule_on(std::vector<FolderItem> items, const Policy& policy,
                            const std::map<std::string, Reason>& pins, const format::Time& now);

// By recorded time, and where that is the same, by the time of writing.
bool is_newer(const FolderItem& a, const FolderItem& b);

}  // namespace harc
