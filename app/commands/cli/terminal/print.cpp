#include "app/commands/cli/terminal/print.hpp"

#include "core/base/descriptor.hpp"
#include "core/base/text.hpp"

namespace app::cli {

std::string without_controls(std::string_view text) {
  std::string harmless;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of("\n\t"), text.size());
    harmless += base::on_one_line(std::string(text.substr(0, end)));
    harmless += text.substr(end, 1);
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return harmless;
}

void print(std::string_view text) {
  print_verbatim(without_controls(text));
}

void print_verbatim(std::string_view text) {
  const std::error_code error = base::write_all(STDOUT_FILENO, text);
  if (error && error != std::errc::broken_pipe) {
    throw std::system_error(error, "cannot write to stdout");
  }
}

}  // namespace app::cli
