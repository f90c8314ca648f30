#include "app/commands/cli/terminal/print.hpp"

#include "core/base/descriptor.hpp"

namespace app::cli {

void print(std::string_view text) {
  const std::error_code error = base::write_all(STDOUT_FILENO, text);
  if (error && error != std::errc::broken_pipe) {
    throw std::system_error(error, "cannot write to stdout");
  }
}

}  // namespace app::cli
