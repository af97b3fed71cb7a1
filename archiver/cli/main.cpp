// Runs the command that was asked for, and turns whatever stops it into a message and a status.
#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <csignal>
#include <new>

#include "archiver/cli/arguments.h"
#include "archiver/cli/console.h"
#include "archiver/cli/dispatch.h"
#include "archiver/cli/help.h"
#include "archiver/cli/shared_options.h"
#include "archiver/cli/swap_hint.h"
#include "core/base/error.h"
#include "core/base/kernel.h"

namespace harc::cli {
namespace {

// If we were started with a standard stream closed, the next file opened would take its number,
// and a warning could land inside an archive. Opened the wrong way round, the stand-in fails
// every use, as the closed stream would have.
void occupy_standard_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (::fcntl(stream, F_GETFD) < 0) {
      ::open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
  }
}

// A closed pipe or a file size limit should fail the write, so that we can clean up. A handler
// does that as well as SIG_IGN does, and is not inherited by the commands that we start.
void turn_write_signals_into_errors() {
  for (const int number : {SIGPIPE, SIGXFSZ}) std::signal(number, [](int /*number*/) {});
}

Status run_command(const Command& command, const Arguments& arguments) {
  // Whether or not this command would come to use them, wrong values are refused at once.
  chosen_threads(arguments);
  default_kernel();
  try {
    return command.run(arguments);
  } catch (const Error& error) {
    const std::string hint = swap_hint(command, arguments);
    if (hint.empty()) throw;
    throw Error(error.kind(), fmt::format("{}\n{}", error.what(), hint));
  }
}

Status run(const Invocation& invocation) {
  if (invocation.wish == Invocation::Wish::version) {
    print_line(fmt::format("harc {} (kernel {})", HARC_VERSION, kernel_name(default_kernel())));
    return Status::done;
  }
  if (invocation.command == nullptr) {
    print(invocation.group.empty() ? program_help() : group_help(invocation.group));
    return Status::done;
  }
  const Command& command = *invocation.command;
  if (invocation.wish == Invocation::Wish::run) {
    const Arguments arguments(command, invocation.words);
    if (!arguments.has("help")) return run_command(command, arguments);
  }
  print(command_help(command));
  return Status::done;
}

// Does the step, and reports what it throws.
template <typename Step>
Status guarded(const Invocation& invocation, Step step) {
  try {
    return step();
  } catch (const OutputClosed&) {
    std::signal(SIGPIPE, SIG_DFL);
    std::raise(SIGPIPE);
  } catch (const Error& error) {
    return explain_error(error, invocation.command == nullptr ? "" : invocation.command->name);
  } catch (const std::bad_alloc&) {
    complain("out of memory");
  } catch (const std::logic_error& error) {
    complain(fmt::format("internal error, please report it: {}", error.what()));
  } catch (const std::exception& error) {
    complain(error.what());
  }
  return Status::failed;
}

Status run_program(const std::vector<std::string>& words) {
  occupy_standard_streams();
  turn_write_signals_into_errors();
  // Where a supervisor has left this ignored, the status of a --from-command would be discarded.
  std::signal(SIGCHLD, SIG_DFL);
  Invocation invocation;
  const Status status = guarded(invocation, [&] {
    invocation = find_command(words);
    return run(invocation);
  });
  // What was printed before a failure is still delivered.
  return guarded(invocation, [&] {
    flush_output();
    return status;
  });
}

}  // namespace
}  // namespace harc::cli

int main(int argc, char** argv) {
  return static_cast<int>(harc::cli::run_program({argv + (argc > 0 ? 1 : 0), argv + argc}));
}
