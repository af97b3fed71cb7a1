#include "archiver/cli/terminal/console.h"

#include <fmt/format.h>

#include <cerrno>
#include <cstdlib>
#include <mutex>
#include <system_error>
#include <utility>

#include "archiver/fs/io.h"
#include "archiver/fs/terminal.h"
#include "core/base/error.h"

namespace harc::cli {
namespace {

// The capacity of a pipe, so that one write seldom has to wait half-way.
constexpr size_t kBufferBytes = size_t{64} << 10;
constexpr size_t kDefaultColumns = 80;
constexpr std::string_view kEraseLine = "\r\x1b[K";

struct Console {
  std::mutex mutex;
  std::string unwritten;
  std::string status_line;
};

Console& console() {
  static Console instance;
  return instance;
}

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

// Returns 0 or the errno of the failure.
int write_all(Stream stream, std::string_view text) {
  try {
    io::write(static_cast<int>(stream), as_bytes(text));
    return 0;
  } catch (const io::SystemError& error) {
    return error.code();
  }
}

int write_above_status(const Console& state, Stream stream, std::string_view text) {
  const bool in_the_way = !state.status_line.empty() && is_terminal(stream);
  if (in_the_way) write_all(Stream::error, kEraseLine);
  const int error = write_all(stream, text);
  if (in_the_way) write_all(Stream::error, state.status_line);
  return error;
}

void write_output(const Console& state, std::string_view text) {
  const int error = write_above_status(state, Stream::output, text);
  if (error == EPIPE) throw OutputClosed();
  if (error != 0) {
    throw Error(Error::Kind::failed,
                "cannot write to standard output: " + std::generic_category().message(error));
  }
}

void flush_locked(Console& state) {
  if (!state.unwritten.empty()) write_output(state, std::exchange(state.unwritten, {}));
}

void print_with_end(std::string_view text, std::string_view end) {
  static const bool watched = is_terminal(Stream::output);
  Console& state = console();
  const std::lock_guard lock(state.mutex);
  if (text.size() >= kBufferBytes) {
    flush_locked(state);
    write_output(state, text);
  } else {
    state.unwritten += text;
  }
  state.unwritten += end;
  if (watched || state.unwritten.size() >= kBufferBytes) flush_locked(state);
}

}  // namespace

void print(std::string_view text) {
  print_with_end(text, "");
}

void print_line(std::string_view text) {
  print_with_end(text, "\n");
}

void flush_output() {
  const std::lock_guard lock(console().mutex);
  flush_locked(console());
}

void tell(std::string_view line) {
  const std::lock_guard lock(console().mutex);
  // There is nowhere left to report a failure of standard error.
  write_above_status(console(), Stream::error, std::string(line) + '\n');
}

void warn(std::string_view message) {
  tell(fmt::format("harc: {} {}", styled(Stream::error, Style::yellow, "warning:"), message));
}

void complain(std::string_view message) {
  tell(fmt::format("{} {}", styled(Stream::error, Style::red, "harc:"), message));
}

void show_status(std::string line) {
  Console& state = console();
  const std::lock_guard lock(state.mutex);
  if (line == state.status_line) return;
  write_all(Stream::error, std::string(kEraseLine) + line);
  state.status_line = std::move(line);
}

bool is_terminal(Stream stream) {
  return io::is_terminal(static_cast<int>(stream));
}

bool is_capable_terminal(Stream stream) {
  return environment("TERM") != "dumb" && is_terminal(stream);
}

size_t columns_of(Stream stream) {
  return io::terminal_columns(static_cast<int>(stream)).value_or(kDefaultColumns);
}

bool can_draw() {
  for (const char* variable : {"LC_ALL", "LC_CTYPE", "LANG"}) {
    const std::string_view locale = environment(variable);
    if (locale.empty()) continue;
    return locale.find("UTF") != std::string_view::npos ||
           locale.find("utf") != std::string_view::npos;
  }
  return false;
}

std::string styled(Stream stream, Style style, std::string_view text) {
  if (!environment("NO_COLOR").empty() || !is_capable_terminal(stream)) return std::string(text);
  return fmt::format("\x1b[{}m{}\x1b[0m", static_cast<int>(style), text);
}

}  // namespace harc::cli
