#include <csignal>
#include <new>
#include <stdexcept>

#include <fcntl.h>
#include <unistd.h>

#include "app/commands/cli/command_line.hpp"
#include "app/commands/cli/commands.hpp"
#include "app/commands/cli/terminal/log.hpp"
#include "app/platform/text/text_error.hpp"
#include "app/rules/rules.hpp"

namespace {

using app::cli::ExitStatus;

/// A closed standard descriptor would be reused for the adapter, which would then get our output.
void fill_standard_descriptors() {
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (::fcntl(descriptor, F_GETFD) < 0) {
      ::open("/dev/null", O_RDWR);
    }
  }
}

ExitStatus fail(ExitStatus status, const char* prefix, const std::exception& error) {
  app::cli::log_text(std::string(prefix) + error.what() + '\n');
  return status;
}

ExitStatus run(std::span<char*> words) {
  try {
    app::cli::start_log();
    return app::cli::run_command_line(app::cli::all_commands(), words);
  } catch (const app::SpecError& error) {
    // Each fault starts with its place, as editors expect.
    return fail(ExitStatus::bad_usage, "", error);
  } catch (const app::TextError& error) {
    return fail(ExitStatus::bad_usage, "error: ", error);
  } catch (const app::UsageError& error) {
    return fail(ExitStatus::bad_usage, "error: ", error);
  } catch (const std::bad_alloc&) {
    return fail(ExitStatus::failed, "error: ", std::runtime_error("out of memory"));
  } catch (const std::exception& error) {
    return fail(ExitStatus::failed, "error: ", error);
  }
}

}  // namespace

int main(int argc, char** argv) {
  fill_standard_descriptors();
  // A closed pipe or a file size limit must reach the writer as an error, for a clean stop.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  return static_cast<int>(run({argv, static_cast<std::size_t>(argc)}));
}
