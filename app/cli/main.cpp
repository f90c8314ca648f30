#include <csignal>

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include "app/cli/command_line.hpp"
#include "app/cli/commands.hpp"
#include "app/rules/rules.hpp"
#include "app/text/text_error.hpp"

namespace {

using app::cli::ExitStatus;

ExitStatus run(std::span<char*> words) {
  try {
    return app::cli::run_command_line(app::cli::all_commands(), words);
  } catch (const app::SpecError& error) {
    // Each fault starts with its place, as editors expect.
    fmt::print(stderr, "{}\n", error.what());
    return ExitStatus::bad_usage;
  } catch (const app::TextError& error) {
    spdlog::error("{}", error.what());
    return ExitStatus::bad_usage;
  } catch (const app::cli::UsageError& error) {
    spdlog::error("{}", error.what());
    return ExitStatus::bad_usage;
  } catch (const std::exception& error) {
    spdlog::error("{}", error.what());
    return ExitStatus::failed;
  }
}

}  // namespace

int main(int argc, char** argv) {
  // A closed pipe must reach the writer as EPIPE, so that the run can stop cleanly.
  std::signal(SIGPIPE, SIG_IGN);
  spdlog::set_default_logger(spdlog::stderr_logger_mt("obdmon"));
  spdlog::set_pattern("%l: %v");
  return static_cast<int>(run({argv, static_cast<std::size_t>(argc)}));
}
