// harc list: prints an archive's entries, one a line.
#include <fmt/format.h>

#include <algorithm>

#include "archiver/cli/commands.h"
#include "archiver/cli/options/reading.h"
#include "archiver/cli/options/selection.h"
#include "archiver/cli/report/monitor.h"
#include "archiver/read/listing.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

// As ls -l shows it: "drwxr-sr-x".
std::string mode_string(const format::Entry& entry) {
  constexpr std::string_view kTypeLetters = "-dlpscb";
  std::string text = kTypeLetters[static_cast<size_t>(entry.type)] + std::string("rwxrwxrwx");
  for (size_t bit = 0; bit < 9; ++bit) {
    if ((entry.mode >> bit & 1) == 0) text[9 - bit] = '-';
  }
  for (size_t who = 0; who < 3; ++who) {
    if ((entry.mode & 04000U >> who) == 0) continue;
    char& execute = text[3 * who + 3];
    execute = execute == 'x' ? "sst"[who] : "SST"[who];
  }
  return text;
}

std::string owner_name(const std::string& name, uint32_t number) {
  return name.empty() ? std::to_string(number) : escape(name);
}

// The list is printed as it is read, so its columns can only widen as they need to.
class LongLines {
 public:
  std::string details(const ListedEntry& listed) {
    const format::Entry& entry = listed.entry;
    const std::string owner =
        owner_name(listed.user, entry.uid) + "/" + owner_name(listed.group, entry.gid);
    const std::string size = entry.is_device()
                                 ? fmt::format("{},{}", entry.device_major, entry.device_minor)
                                 : std::to_string(entry.size);
    width_ = std::max(width_, owner.size() + 1 + size.size());
    return fmt::format("{} {}{:>{}} {} ", mode_string(entry), owner, size, width_ - owner.size(),
                       format_local_time(entry.mtime.seconds));
  }

 private:
  size_t width_ = 19;
};

std::string link_details(const format::Entry& entry) {
  if (!entry.leader.empty()) return " link to " + escape(entry.leader);
  return entry.type == format::EntryType::symlink ? " -> " + escape(entry.target) : "";
}

Json as_json(const ListedEntry& listed) {
  const format::Entry& entry = listed.entry;
  Json json = Json::object();
  json.set_name("path", entry.path);
  json.set("type", format::kEntryTypeNames[static_cast<size_t>(entry.type)]);
  json.set("size", entry.size).set("mode", entry.mode);
  json.set("mtime", entry.mtime.seconds).set("mtime_nsec", entry.mtime.nanoseconds);
  json.set("uid", entry.uid).set("gid", entry.gid);
  if (!listed.user.empty()) json.set_name("user", listed.user);
  if (!listed.group.empty()) json.set_name("group", listed.group);
  json.set("status", format::kStatusNames[static_cast<size_t>(entry.status)]);
  json.set("stored_bytes", listed.stored_bytes);
  if (listed.content_hash) json.set("hash", format::to_hex(*listed.content_hash));
  if (entry.type == format::EntryType::symlink) json.set_name("target", entry.target);
  if (!entry.leader.empty()) json.set_name("hard_link", entry.leader);
  if (entry.is_device()) json.set("major", entry.device_major).set("minor", entry.device_minor);
  if (!entry.attributes.empty()) {
    Json names = Json::array();
    for (const format::Attribute& attribute : entry.attributes) names.push(attribute.name);
    json.set("attributes", std::move(names));
  }
  return json;
}

void print_entries(const Arguments& arguments, Listing& listing) {
  const bool json = arguments.has("json");
  const bool raw = arguments.has("null");
  const bool detailed = !raw && (arguments.has("long") || arguments.has("verbose"));
  LongLines long_lines;
  while (const std::optional<ListedEntry> listed = listing.next()) {
    const format::Entry& entry = listed->entry;
    if (!entry.is_present() || entry.path.empty()) continue;
    if (json) {
      print_line(as_json(*listed).dump());
    } else if (raw) {
      print(entry.path + '\0');
    } else if (detailed) {
      print_line(long_lines.details(*listed) + escape(entry.path) + link_details(entry));
    } else {
      print_line(escape(entry.path));
    }
  }
  flush_output();
}

Status run_list(const Arguments& arguments) {
  arguments.forbid_together("null", "json");
  arguments.forbid_together("null", "long");
  const ReadOptions options = read_options(arguments, arguments.value("ARCHIVE"));
  const Selection selection = chosen_entries(arguments, "PATH");
  Monitor monitor(arguments, {.role = Role::describes});
  Listing listing(options, selection, monitor.report());
  try {
    print_entries(arguments, listing);
  } catch (const OutputClosed&) {
    // `head` or `grep -q` has seen enough. That is no failure, even under pipefail.
    return monitor.problems().status();
  }
  return monitor.finish();
}

}  // namespace

Command list_command() {
  return {
      .name = "list",
      .summary = "Print the paths in an archive",
      .description =
          "Prints one path a line. Backslashes, control characters and bytes that are not UTF-8 "
          "are escaped, in the way that printf %b undoes.",
      .operands = {archive_operand(),
                   {"PATH", "List only this stored path and all below it", Operand::Count::any}},
      .options = {{"long", 'l', "", "Add the mode, owner, size, time and link target"},
                  {"null", '0', "", "Print raw names, each ending in NUL"},
                  include_option(),
                  exclude_option(),
                  {"json", 0, "", "Print one JSON object a line"}},
      .groups = {reading_group()},
      .examples = {{"See everything, with details", "harc list -l photos.harc"},
                   {"Find a file", "harc list photos.harc --include 'cat*'"}},
      .run = run_list,
  };
}

}  // namespace harc::cli
