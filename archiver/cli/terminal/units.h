// Numbers, sizes, durations and dates, to and from the text that people use for them.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "core/format/entry.h"

namespace harc::cli {

std::string format_count(uint64_t count);     // 83,752
std::string format_size(uint64_t bytes);      // 512 B, 1.22 GiB
std::string format_duration(double seconds);  // 0.42 s, 3m 07s, 2h 05m

// From 0 to 1; 0 if there is no whole.
double share(uint64_t part, uint64_t whole);

// " (21.5%)", or nothing if the archive is no smaller than its content.
std::string describe_shrinkage(uint64_t archive_bytes, uint64_t original_bytes);

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

// Times are seconds since 1970. One that no calendar can show comes out as "@SECONDS".
std::string format_local_time(int64_t seconds);  // 2026-03-01 02:30:00
std::string format_utc_time(int64_t seconds);    // 2026-03-01T01:30:00Z

// These return nothing unless the whole text has the right form and the value fits.
std::optional<uint64_t> parse_number(std::string_view text, int base = 10);
std::optional<uint64_t> parse_byte_count(std::string_view text);  // K, M, G, T are powers of 1024.

// ISO 8601: a date, with or without a time of day. It is local time unless a zone follows.
std::optional<format::Time> parse_time(std::string_view text);

}  // namespace harc::cli
