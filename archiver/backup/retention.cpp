#include "archiver/backup/retention.h"

#include <algorithm>
#include <ctime>
#include <set>
#include <span>
#include <tuple>

#include "archiver/fs/paths.h"

namespace harc {
namespace {

using format::Hash128;

// The same text for all times in one of the rule's periods, by the local calendar.
std::string period_of(Why rule, const format::Summary& summary) {
  constexpr std::array<const char*, kKeepRules> kFormats{"", "%F", "%G %V", "%Y %m", "%Y"};
  const time_t seconds = summary.time.value_or(format::Time{}).seconds;
  tm local{};
  if (rule == Why::last || ::localtime_r(&seconds, &local) == nullptr)
    return format::to_hex(summary.identity);
  std::array<char, 32> text{};
  return {text.data(),
          std::strftime(text.data(), text.size(), kFormats[static_cast<size_t>(rule)], &local)};
}

std::vector<format::Base> needed_bases(const FolderItem& item) {
  std::vector<format::Base> needed;
  if (!item.summary) return needed;
  for (const format::Base& base : item.summary->bases) {
    if (item.summary->needs(base)) needed.push_back(base);
  }
  return needed;
}

class Retention {
 public:
  Retention(std::vector<FolderItem> items, const Policy& policy, const format::Time& now)
      : policy_(policy), now_(now) {
    std::ranges::sort(items, is_newer);
    for (FolderItem& item : items) rulings_.push_back({std::move(item)});
    for (Ruling& ruling : rulings_) {
      const std::optional<format::Summary>& summary = ruling.item.summary;
      if (summary && !summary->is_reproducible()) copies_[summary->identity].push_back(&ruling);
    }
  }

  void apply_rules() {
    std::map<Hash128, std::vector<Candidate>> all_series;
    std::set<Hash128> ranked;
    for (Ruling& ruling : rulings_) {
      const FolderItem& item = ruling.item;
      if (item.is_elsewhere) continue;
      if (std::optional<Reason> reason = exemption_of(item)) {
        ruling.reasons.push_back(std::move(*reason));
      } else if (item.summary && ranked.insert(item.summary->identity).second) {
        all_series[item.summary->series].push_back({&ruling, &*item.summary});
      }
    }
    for (const auto& [series, candidates] : all_series) fill_slots(candidates);
  }

  void apply_pins(const std::map<std::string, Reason>& pins) {
    for (Ruling& ruling : rulings_) {
      if (const auto pin = pins.find(ruling.item.path); pin != pins.end())
        ruling.reasons.push_back(pin->second);
    }
  }

  // A file that cannot be read may be an increment of anything that was there before it.
  void keep_possible_bases() {
    for (const Ruling& unknown : rulings_) {
      if ((unknown.item.trouble.empty() && !unknown.item.may_be_increment) ||
          unknown.item.is_elsewhere)
        continue;
      for (Ruling& ruling : rulings_) {
        const FolderItem& item = ruling.item;
        if (ruling.stays() || !item.summary) continue;
        if (item.summary->time <= unknown.item.written || item.written <= unknown.item.written) {
          ruling.reasons.push_back({Why::possible_base, file_name_of(unknown.item.path)});
        }
      }
    }
  }

  // Whatever stays must restore, so a base keeps its own bases too.
  void keep_what_is_needed() {
    std::vector<const Ruling*> staying;
    for (const Ruling& ruling : rulings_) {
      if (ruling.stays()) staying.push_back(&ruling);
    }
    for (size_t next = 0; next < staying.size(); ++next) {
      const FolderItem& item = staying[next]->item;
      const auto keep = [&](const Hash128& identity, Why why) {
        for (Ruling* ruling : copies_of(identity)) {
          if (ruling->stays()) continue;
          ruling->reasons.push_back({why, file_name_of(item.path)});
          staying.push_back(ruling);
        }
      };
      if (item.summary) keep(item.summary->identity, Why::copy);
      for (const format::Base& base : needed_bases(item)) keep(base.identity, Why::base);
    }
  }

  // Recorded times can be anything, so the order comes from the dependencies themselves.
  std::vector<Ruling> in_deletion_order() const {
    std::map<const Ruling*, size_t> dependants;
    for (const Ruling& ruling : rulings_) {
      if (ruling.stays()) continue;
      for (const Ruling* base : leaving_bases_of(ruling)) ++dependants[base];
    }
    std::vector<const Ruling*> order;
    for (const Ruling& ruling : rulings_) {
      if (!ruling.stays() && dependants[&ruling] == 0) order.push_back(&ruling);
    }
    for (size_t next = 0; next < order.size(); ++next) {
      for (const Ruling* base : leaving_bases_of(*order[next])) {
        if (--dependants[base] == 0) order.push_back(base);
      }
    }
    // Dependants are left only in a circle of bases, which no pack writes.
    for (const Ruling& ruling : rulings_) {
      if (dependants[&ruling] != 0) order.push_back(&ruling);
    }
    for (const Ruling& ruling : rulings_) {
      if (ruling.stays()) order.push_back(&ruling);
    }
    std::vector<Ruling> result;
    for (const Ruling* ruling : order) {
      if (!ruling->item.is_elsewhere) result.push_back(*ruling);
    }
    return result;
  }

 private:
  struct Candidate {
    Ruling* ruling;
    const format::Summary* summary;
  };

  std::span<Ruling* const> copies_of(const Hash128& identity) const {
    const auto found = copies_.find(identity);
    return found == copies_.end() ? std::span<Ruling* const>() : found->second;
  }

  std::vector<const Ruling*> leaving_bases_of(const Ruling& ruling) const {
    std::vector<const Ruling*> bases;
    for (const format::Base& base : needed_bases(ruling.item)) {
      for (const Ruling* copy : copies_of(base.identity)) {
        if (!copy->stays()) bases.push_back(copy);
      }
    }
    return bases;
  }

  // Why the keep rules do not apply to a file.
  std::optional<Reason> exemption_of(const FolderItem& item) const {
    if (!item.trouble.empty()) return Reason{Why::unreadable, item.trouble};
    if (!item.summary) return Reason{Why::damaged};
    const format::Summary& summary = *item.summary;
    // A public summary has no label.
    const bool has_label =
        summary.label == policy_.label || summary.series == format::series_of_label(policy_.label);
    if ((!policy_.label.empty() && !has_label) ||
        (policy_.series && summary.series != *policy_.series)) {
      return Reason{Why::other_series};
    }
    if (item.is_link) return Reason{Why::link};
    if (summary.is_reproducible()) return Reason{Why::reproducible};
    if (!summary.totals || !summary.time) return Reason{Why::damaged};
    if (*summary.time > now_) return Reason{Why::future};
    for (const format::Base& base : needed_bases(item)) {
      if (std::ranges::none_of(copies_of(base.identity),
                               [](const Ruling* copy) { return copy->item.is_whole(); })) {
        return Reason{Why::missing_base, base.name};
      }
    }
    return std::nullopt;
  }

  // A salvage that lost something speaks for its original, and casts doubt on their increments.
  bool is_complete(const Candidate& candidate) const {
    const auto has_losses = [&](const Hash128& identity) {
      return std::ranges::any_of(copies_of(identity), [](const Ruling* copy) {
        const std::optional<format::Summary>& summary = copy->item.summary;
        return summary && summary->salvaged && summary->has_omissions();
      });
    };
    return !candidate.summary->has_omissions() && !has_losses(candidate.summary->identity) &&
           std::ranges::none_of(needed_bases(candidate.ruling->item), has_losses,
                                &format::Base::identity);
  }

  // The candidates are one series, newest first.
  void fill_slots(const std::vector<Candidate>& candidates) const {
    candidates.front().ruling->reasons.push_back({Why::newest});
    for (size_t index = 0; index < kKeepRules; ++index) {
      const auto rule = static_cast<Why>(index);
      std::set<std::string> periods;
      for (const Candidate& candidate : candidates) {
        if (periods.size() == policy_.keep[index]) break;
        if (periods.insert(period_of(rule, *candidate.summary)).second)
          candidate.ruling->reasons.push_back({rule});
      }
    }
    const auto complete =
        std::ranges::find_if(candidates, [&](const Candidate& c) { return is_complete(c); });
    if (complete != candidates.end() && complete != candidates.begin())
      complete->ruling->reasons.push_back({Why::newest_complete});
  }

  const Policy& policy_;
  format::Time now_;
  std::vector<Ruling> rulings_;  // Newest first.
  std::map<Hash128, std::vector<Ruling*>> copies_;
};

}  // namespace

bool is_newer(const FolderItem& a, const FolderItem& b) {
  const auto age = [](const FolderItem& item) {
    return std::tuple(item.summary ? item.summary->time : std::nullopt, item.written,
                      std::string_view(item.path));
  };
  return age(a) > age(b);
}

std::vector<Ruling> rule_on(std::vector<FolderItem> items, const Policy& policy,
                            const std::map<std::string, Reason>& pins, const format::Time& now) {
  ::tzset();
  Retention retention(std::move(items), policy, now);
  retention.apply_rules();
  retention.apply_pins(pins);
  retention.keep_possible_bases();
  retention.keep_what_is_needed();
  return retention.in_deletion_order();
}

}  // namespace harc
