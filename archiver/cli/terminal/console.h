// The two output streams. Results go to standard output, buffered and with every write checked.
// Messages go to standard error, above a status line that may be redrawn in place.
// All of this is thread-safe.
#pragma once

#include <exception>
#include <string>
#include <string_view>

namespace harc::cli {

enum class Stream { output = 1, error = 2 };

// Whoever read our standard output has gone, as `head` does. That deserves no message.
class OutputClosed : public std::exception {};

// These throw OutputClosed, or Error if the output cannot be written.
void print(std::string_view text);
void print_line(std::string_view text);
void flush_output();

// One line on standard error: as it is, after "harc: warning: ", and after "harc: ".
void tell(std::string_view line);
void warn(std::string_view message);
void complain(std::string_view message);

// Replaces the status line on the terminal. An empty one removes it.
void show_status(std::string line);

bool is_terminal(Stream stream);

// A terminal that can move its cursor, so that a status line can be redrawn.
bool is_capable_terminal(Stream stream);

// The terminal's width, or 80 for a file or a pipe.
size_t columns_of(Stream stream);

// Whether the locale allows block and line-drawing characters.
bool can_draw();

enum class Style { bold = 1, red = 31, green = 32, yellow = 33, cyan = 36 };

// The text in that style, if the stream is a capable terminal and NO_COLOR is not set.
std::string styled(Stream stream, Style style, std::string_view text);

}  // namespace harc::cli
