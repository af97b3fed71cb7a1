#include "archiver/unpack/deferred_entries.h"

#include "core/format/wire.h"

namespace harc {
namespace {

// Calls visit(field) for each of the fields that are kept, but for attributes and the place's path.
template <typename Entry, typename State, typename Visit>
void for_each_kept_field(Entry& entry, State& parent, Visit visit) {
  const auto visit_all = [&](auto&... fields) { (visit(fields), ...); };
  visit_all(entry.path, entry.leader, entry.target, entry.type, entry.mode, entry.uid, entry.gid,
            entry.mtime.seconds, entry.mtime.nanoseconds, entry.device_major, entry.device_minor,
            parent.is_fresh, parent.is_blocked, parent.passes_acl, parent.is_remote,
            parent.is_object_store);
}

}  // namespace

size_t DeferredEntries::add(const format::Entry& entry, const Place& place) {
  spelled_.clear();
  format::WireWriter out(spelled_);
  for_each_kept_field(entry, place.parent, [&]<typename Field>(const Field& field) {
    if constexpr (std::is_same_v<Field, std::string>) {
      out.string(field);
    } else {
      out.number(static_cast<uint64_t>(field));
    }
  });
  out.string_after(place.path, entry.path);
  for (const format::Attribute& attribute : entry.attributes) {
    out.string(attribute.name);
    out.string(attribute.value);
  }
  return list_.add(spelled_.view());
}

Deferred DeferredEntries::at(size_t number) {
  format::WireReader in(list_.at(number));
  const auto text = [&] { return std::string(as_text(in.bytes(in.number()))); };
  Deferred kept;
  for_each_kept_field(kept.entry, kept.place.parent, [&]<typename Field>(Field& field) {
    if constexpr (std::is_same_v<Field, std::string>) {
      field = text();
    } else {
      field = static_cast<Field>(in.number());
    }
  });
  kept.place.path = in.string_after(kept.entry.path, format::kMaxPathBytes, "a path");
  while (!in.empty()) kept.entry.attributes.push_back({text(), text()});
  return kept;
}

}  // namespace harc
