// What the system knows about the standard streams, and the terminal behind them.
#pragma once

#include <cstddef>
#include <optional>

namespace harc::io {

// If we were started with a standard stream closed, the next file opened would take its number,
// and a warning could land inside an archive. This opens a stand-in the wrong way round, so that it
// fails every use, as the closed stream would have.
void occupy_standard_streams();

// The descriptor above the standard streams whose number is in this environment variable, or -1.
// The commands that we start inherit neither.
int take_descriptor(const char* variable);

bool is_terminal(int descriptor);

// Nothing for a file or a pipe.
std::optional<size_t> terminal_columns(int descriptor);

// Whether the terminal belongs to another job at the moment.
bool runs_in_background(int descriptor);

}  // namespace harc::io
