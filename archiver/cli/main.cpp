// Runs the command that was asked for, and turns whatever stops it into a message and a status.
#include <fmt/format.h>

#include <csignal>
#include <new>

#include "archiver/cli/manual/help.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/parse/arguments.h"
#include "archiver/cli/parse/dispatch.h"
#include "archiver/cli/parse/swap_hint.h"
#include "archiver/cli/terminal/console.h"
#include "archiver/fs/io.h"
#include "archiver/fs/terminal.h"
#include "core/base/error.h"
#include "core/base/kernel.h"
#include "core/crypto/start_up.h"

namespace harc::cli {
namespace {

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
  if (invocation.action == Invocation::Action::version) {
    print_line(fmt::format("harc {} (kernel {})", HARC_VERSION, kernel_name(default_kernel())));
    return Status::done;
  }
  if (invocation.command == nullptr) {
    print(invocation.group.empty() ? program_help() : group_help(invocation.group));
    return Status::done;
  }
  const Command& command = *invocation.command;
  if (invocation.action == Invocation::Action::run) {
    const Arguments arguments(command, invocation.words);
    if (!arguments.has("help")) return run_command(command, arguments);
  }
  print(command_help(command));
  return Status::done;
}

// For a script that wants the cause of a failure, and must leave standard error to the terminal.
void copy_error_to(int descriptor, const Error& error) {
  try {
    if (descriptor >= 0) io::write(descriptor, as_bytes(fmt::format("{}\n", error.what())));
  } catch (const io::SystemError&) {
    return;  // Standard error still gets it.
  }
}

// Does the step, and reports what it throws.
template <typename Step>
Status guarded(const Invocation& invocation, int error_descriptor, Step step) {
  try {
    return step();
  } catch (const OutputClosed&) {
    std::signal(SIGPIPE, SIG_DFL);
    std::raise(SIGPIPE);
  } catch (const Error& error) {
    copy_error_to(error_descriptor, error);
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
  io::occupy_standard_streams();
  crypto::declare_sole_user();
  turn_write_signals_into_errors();
  // Where a supervisor has left this ignored, the status of a --from-command would be discarded.
  std::signal(SIGCHLD, SIG_DFL);
  const int error_descriptor = io::take_descriptor("HARC_ERROR_FD");
  Invocation invocation;
  const Status status = guarded(invocation, error_descriptor, [&] {
    invocation = find_command(words);
    return run(invocation);
  });
  // What was printed before a failure is still delivered.
  return guarded(invocation, error_descriptor, [&] {
    flush_output();
    return status;
  });
}

}  // namespace
}  // namespace harc::cli

int main(int argc, char** argv) {
  return static_cast<int>(harc::cli::run_program({argv + (argc > 0 ? 1 : 0), argv + argc}));
}
