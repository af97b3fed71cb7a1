// Everything that a restore must bring back, read from the disk with no code of harc's.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace harc::test {

// An entry's "type", "mode", "owner", "mtime", "attributes" and "links", and where they apply its
// "size", "content", "holes", "target" and "device". Only the grouping of "links" counts.
using Facts = std::map<std::string, std::string>;

// By path below the root, which is "" itself.
using Snapshot = std::map<std::string, Facts>;

// Follows no link, reaches any depth, and spends no time on holes.
Snapshot snapshot(const std::string& root);

// These paths, what is below them, and the directories above them.
Snapshot part_of(const Snapshot& whole, const std::vector<std::string>& paths);

// One line for each, so "" if there is none. `ignored` names facts.
std::string differences(const Snapshot& expected, const Snapshot& actual,
                        const std::set<std::string>& ignored = {});
std::string differences(const std::string& expected_root, const std::string& actual_root,
                        const std::set<std::string>& ignored = {});

}  // namespace harc::test
