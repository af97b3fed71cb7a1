// Small helpers for putting text before people: lists, plurals, wrapping, near misses.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace harc::cli {

std::string join(const std::vector<std::string_view>& words, std::string_view separator);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string repeat(std::string_view text, size_t times);

// "a, b or c".
std::string either(const std::vector<std::string_view>& words);

// "1 entry", "83,752 entries". Without a plural, an s is added.
std::string counted(uint64_t count, std::string_view singular, std::string_view plural = {});

// Fills lines of at most `columns`. The first line is taken to start at `indent` already, and the
// others are indented to it. Ends in a newline.
std::string wrap(std::string_view text, size_t indent, size_t columns);

// The candidate that a mistyped word most likely meant, or nothing if none is near.
std::string_view closest(std::string_view word, const std::vector<std::string_view>& candidates);

}  // namespace harc::cli
