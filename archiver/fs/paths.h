// Paths as the user gives them, through Boost.Filesystem. Failures throw io::SystemError.
#pragma once

#include <string>
#include <vector>

namespace harc {

// `path` as seen from `directory`, which may be empty.
std::string path_from(const std::string& directory, const std::string& path);

// Absolute and without "." or "..". Links stay as they are, unless a ".." depends on them.
std::string absolute_path(const std::string& path);

// Absolute, with every link followed. The path must exist.
std::string real_path(const std::string& path);

// Follows the last name while it is a link, even to something that does not exist yet.
std::string follow_links(const std::string& path);

std::string folder_of(const std::string& path);
std::string file_name_of(const std::string& path);

// Whether an absolute path stands for whatever a descriptor has open, as /dev/fd/63 does.
bool is_descriptor_path(std::string_view path);

// The paths of the regular files in a folder, links to them included, sorted.
std::vector<std::string> files_in(const std::string& folder);

void make_folders(const std::string& path);

}  // namespace harc
