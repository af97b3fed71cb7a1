#include "archiver/scan/directory_listing.h"

#include <algorithm>
#include <array>

#include "archiver/fs/io.h"

namespace harc {

void DirectoryListing::read(int directory) {
  try {
    io::list(directory, [&](std::string_view name, uint8_t type) {
      uint64_t prefix = 0;
      for (size_t i = 0; i < sizeof prefix; ++i) {
        prefix = prefix << 8 | (i < name.size() ? static_cast<uint8_t>(name[i]) : 0U);
      }
      names_.push_back({prefix, text_.size(), name.size(), type});
      text_ += name;
    });
  } catch (const io::SystemError&) {
    sort();
    throw;
  }
  sort();
}

void DirectoryListing::sort() {
  std::ranges::sort(names_, [&](const Name& a, const Name& b) {
    return a.prefix != b.prefix ? a.prefix < b.prefix : text_of(a) < text_of(b);
  });
  // A name that is removed and made again during the listing can come twice.
  const auto same = [&](const Name& a, const Name& b) { return text_of(a) == text_of(b); };
  names_.erase(std::unique(names_.begin(), names_.end(), same), names_.end());
}

bool DirectoryListing::reduce_if_cache(int directory) {
  constexpr std::string_view kTagName = "CACHEDIR.TAG";
  constexpr std::string_view kSignature = "Signature: 8a477f597d28d172789f06886806bc55";
  const auto tag = std::ranges::lower_bound(names_, kTagName, {},
                                            [&](const Name& name) { return text_of(name); });
  if (tag == names_.end() || text_of(*tag) != kTagName) return false;
  std::array<uint8_t, kSignature.size()> head{};
  try {
    const std::optional<io::Stat> status = io::stat_at(directory, kTagName.data());
    if (!status || !S_ISREG(status->st_mode)) return false;
    io::read_at(io::open_to_read(directory, kTagName.data()).get(), 0, head);
  } catch (const io::SystemError&) {
    return false;  // In doubt, the directory is saved.
  }
  if (as_text(head) != kSignature) return false;
  names_ = {*tag};
  return true;
}

}  // namespace harc
