#include "core/format/summary.h"

#include "core/base/escape.h"
#include "core/format/page_layout.h"
#include "core/format/wire.h"

namespace harc::format {
namespace {

enum class SummaryTag : uint64_t {
  identity = 1,
  algorithm,
  required_feature,
  writer,
  time,
  series,
  label,
  base,
  flags,
  totals,
  offsets,
  stops
};

enum class OriginTag : uint64_t {
  host = 1,
  source,
  codec,
  flags,
  exclude,
  excluded_folder,
  stream,
  root
};

// In the order of their bits, or of their numbers.
constexpr std::array kSummaryFlags{&Summary::salvaged, &Summary::unnamed_losses,
                                   &Summary::sound_stamps, &Summary::lacks_trusted};
constexpr std::array kOriginFlags{&Origin::solid,          &Origin::full_paths,
                                  &Origin::from_list,      &Origin::no_recursion,
                                  &Origin::exclude_caches, &Origin::one_file_system};
constexpr std::array kTotals{&Totals::entries,  &Totals::bytes,     &Totals::changed,
                             &Totals::vanished, &Totals::omissions, &Totals::payload_bytes};

class FieldWriter {
 public:
  template <typename Tag>
  void text(Tag tag, std::string_view value) {
    WireWriter writer(out_);
    writer.number(static_cast<uint64_t>(tag));
    writer.string(value);
  }

  template <typename Tag, typename Fill>
  void field(Tag tag, Fill fill) {
    Buffer value;
    WireWriter writer(value);
    fill(writer);
    text(tag, as_text(value.view()));
  }

  template <typename Tag, typename Owner, size_t Count>
  void flags(Tag tag, const Owner& owner, const std::array<bool Owner::*, Count>& members) {
    uint64_t bits = 0;
    for (size_t i = 0; i < Count; ++i) bits |= uint64_t{owner.*members[i]} << i;
    field(tag, [&](WireWriter& out) { out.number(bits); });
  }

  Buffer finish(size_t items, size_t item_limit) {
    if (out_.size() > kMaxParcelBytes || items > item_limit) {
      throw Error(Error::Kind::failed, "too many sources, patterns or bases for one archive");
    }
    return std::move(out_);
  }

 private:
  Buffer out_;
};

template <typename Owner, size_t Count>
void take_flags(WireReader& in, Owner& owner, const std::array<bool Owner::*, Count>& members) {
  const uint64_t bits = in.number();
  for (size_t i = 0; i < Count; ++i) owner.*members[i] = (bits >> i & 1) != 0;
}

template <typename Tag, typename Take>
void for_each_field(ByteView bytes, Take take) {
  for (WireReader in(bytes); !in.empty();) {
    const auto tag = static_cast<Tag>(in.number());
    const std::string_view text = in.string(kMaxParcelBytes, "the length of a field");
    WireReader value(as_bytes(text));
    take(tag, value, text);
  }
}

[[noreturn]] void throw_unsupported(std::string_view what, std::string_view name) {
  throw Error(Error::Kind::failed, "the archive requires the " + std::string(what) + " " +
                                       quote(name.substr(0, kMaxNoteBytes)) +
                                       "; it needs a newer harc");
}

size_t items_in(const Origin& origin) {
  return origin.sources.size() + origin.excludes.size() + origin.excluded_folders.size() +
         origin.streams.size() + origin.roots.size();
}

void write_stops(const std::vector<Stop>& stops, WireWriter& out) {
  out.number(stops.size());
  for (const Stop& stop : stops) {
    out.byte(static_cast<uint8_t>(stop.reason));
    out.string(stop.path);
  }
}

std::vector<Stop> read_stops(WireReader& in) {
  std::vector<Stop> stops;
  for (uint64_t left = in.number(kMaxStops, "the number of stops"); left != 0; --left) {
    stops.push_back({static_cast<Stop::Reason>(in.byte()),
                     std::string(in.string(kMaxPathBytes, "the length of a path"))});
  }
  return stops;
}

}  // namespace

std::vector<std::string> not_entered(const std::vector<Stop>& stops) {
  std::vector<std::string> paths;
  for (const Stop& stop : stops) {
    if (stop.reason <= Stop::Reason::kernel_file_system) paths.push_back(stop.path);
  }
  return paths;
}

bool can_record(const std::vector<Stop>& stops) {
  size_t bytes = 0;
  for (const Stop& stop : stops) bytes += stop.path.size() + 4;
  return stops.size() <= kMaxStops && bytes <= kMaxParcelBytes / 2;
}

Hash128 series_of_label(const std::string& label) {
  return hash128(as_bytes("label:" + label + '\0'));
}

void count_row(const Entry& row, Summary& summary) {
  Totals& totals = summary.totals ? *summary.totals : summary.totals.emplace();
  for (const Extent& extent : row.extents) {
    for (const BlockRef& block : extent.blocks()) {
      if (block.base > summary.bases.size()) throw_invalid("a row names an unknown base");
      if (block.base != 0) ++summary.bases[block.base - 1].pieces;
    }
  }
  summary.has_parts = summary.has_parts || row.part_count() != 0;
  if (row.continues) return;
  if (row.is_present()) {
    ++totals.entries;
    if (row.has_content()) totals.bytes += row.size;
  }
  if (row.status == Status::changed) {
    ++totals.changed;
  } else if (row.status == Status::vanished) {
    ++totals.vanished;
  } else if (row.status != Status::ok) {
    ++totals.omissions;
  }
}

Buffer encode_summary(const Summary& summary) {
  using Tag = SummaryTag;
  FieldWriter fields;
  fields.field(Tag::identity, [&](WireWriter& out) { out.hash(summary.identity); });
  fields.text(Tag::algorithm, kHashAlgorithm);
  if (summary.has_parts) fields.text(Tag::required_feature, kPartsFeature);
  fields.text(Tag::writer, summary.writer);
  if (summary.time) {
    fields.field(Tag::time, [&](WireWriter& out) {
      out.step(static_cast<uint64_t>(summary.time->seconds), 0);
      out.number(summary.time->nanoseconds);
    });
  }
  fields.field(Tag::series, [&](WireWriter& out) { out.hash(summary.series); });
  if (!summary.label.empty()) fields.text(Tag::label, summary.label);
  for (const Base& base : summary.bases) {
    fields.field(Tag::base, [&](WireWriter& out) {
      out.hash(base.identity);
      out.string(base.name);
      out.number(base.pieces);
    });
  }
  fields.flags(Tag::flags, summary, kSummaryFlags);
  if (summary.totals) {
    fields.field(Tag::totals, [&](WireWriter& out) {
      for (const auto member : kTotals) out.number(*summary.totals.*member);
    });
    fields.field(Tag::offsets, [&](WireWriter& out) {
      out.number(summary.index_offset);
      out.number(summary.root_offset);
    });
    if (summary.stops)
      fields.field(Tag::stops, [&](WireWriter& out) { write_stops(*summary.stops, out); });
  }
  return fields.finish(summary.bases.size(), kMaxBases);
}

Summary decode_summary(ByteView bytes) {
  using Tag = SummaryTag;
  Summary summary;
  bool names_algorithm = false;
  for_each_field<Tag>(bytes, [&](Tag tag, WireReader& in, std::string_view text) {
    switch (tag) {
      case Tag::identity:
        summary.identity = in.hash();
        break;
      case Tag::algorithm:
        if (text != kHashAlgorithm) throw_unsupported("hash", text);
        names_algorithm = true;
        break;
      case Tag::required_feature:
        if (text != kPartsFeature) throw_unsupported("feature", text);
        summary.has_parts = true;
        break;
      case Tag::writer:
        summary.writer = text;
        break;
      case Tag::time:
        summary.time = Time{
            static_cast<int64_t>(in.step(0)),
            static_cast<uint32_t>(in.number(kNanosecondsPerSecond - 1, "a time's nanoseconds"))};
        break;
      case Tag::series:
        summary.series = in.hash();
        break;
      case Tag::label:
        summary.label = text;
        break;
      case Tag::base:
        if (summary.bases.size() == kMaxBases)
          throw_invalid("it is past the limit of 65,535 bases");
        summary.bases.push_back(
            {in.hash(), std::string(in.string(kMaxNameBytes, "a base's name")), in.number()});
        break;
      case Tag::flags:
        take_flags(in, summary, kSummaryFlags);
        break;
      case Tag::totals:
        summary.totals.emplace();
        for (const auto member : kTotals) *summary.totals.*member = in.number();
        break;
      case Tag::offsets:
        summary.index_offset = in.number(kMaxFileBytes, "an offset");
        summary.root_offset = in.number(kMaxFileBytes, "an offset");
        break;
      case Tag::stops:
        summary.stops = read_stops(in);
        break;
    }
  });
  if (!names_algorithm) throw_invalid("it names no hash algorithm");
  return summary;
}

Buffer encode_origin(const Origin& origin) {
  using Tag = OriginTag;
  FieldWriter fields;
  if (!origin.host.empty()) fields.text(Tag::host, origin.host);
  for (const std::string& source : origin.sources) fields.text(Tag::source, source);
  fields.field(Tag::codec, [&](WireWriter& out) {
    out.string(origin.codec);
    out.step(static_cast<uint64_t>(origin.level), 0);
  });
  fields.flags(Tag::flags, origin, kOriginFlags);
  for (const std::string& pattern : origin.excludes) fields.text(Tag::exclude, pattern);
  for (const std::string& path : origin.excluded_folders) fields.text(Tag::excluded_folder, path);
  for (const std::string& path : origin.streams) fields.text(Tag::stream, path);
  for (const std::string& path : origin.roots) fields.text(Tag::root, path);
  return fields.finish(items_in(origin), kMaxOriginItems);
}

Origin decode_origin(ByteView bytes) {
  using Tag = OriginTag;
  Origin origin;
  for_each_field<Tag>(bytes, [&](Tag tag, WireReader& in, std::string_view text) {
    switch (tag) {
      case Tag::host:
        origin.host = text;
        break;
      case Tag::source:
        origin.sources.emplace_back(text);
        break;
      case Tag::codec:
        origin.codec = in.string(kMaxNameBytes, "the length of a codec's name");
        origin.level = static_cast<int64_t>(in.step(0));
        break;
      case Tag::flags:
        take_flags(in, origin, kOriginFlags);
        break;
      case Tag::exclude:
        origin.excludes.emplace_back(text);
        break;
      case Tag::excluded_folder:
        origin.excluded_folders.emplace_back(text);
        break;
      case Tag::stream:
        origin.streams.emplace_back(text);
        break;
      case Tag::root:
        origin.roots.emplace_back(text);
        break;
    }
    if (items_in(origin) > kMaxOriginItems)
      throw_invalid("it is past the limit of sources and patterns");
  });
  return origin;
}

}  // namespace harc::format
