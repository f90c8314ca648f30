#include "app/options/arguments/arguments.hpp"

#include <ranges>

#include <fmt/core.h>

namespace app {

std::vector<std::string> Arguments::texts(const Option& option) const {
  return has(option) ? given_.at(&option).texts : std::vector<std::string>{};
}

bool Arguments::operator[](const Flag& flag) const {
  const std::string value = has(flag) ? texts(flag).back() : "false";
  if (value != "true" && value != "false") {
    refuse(flag, fmt::format("`{}` is neither true nor false", value));
  }
  return value == "true";
}

std::vector<std::string> Arguments::words(const Option& option) const {
  std::vector<std::string> found;
  for (const std::string& text : texts(option)) {
    for (const auto piece : std::views::split(text, ',')) {
      std::string& word = found.emplace_back(piece.begin(), piece.end());
      word.erase(0, word.find_first_not_of(" \t\n"));
    }
  }
  return found;
}

void Arguments::refuse(const Option& option, std::string_view cause) const {
  throw UsageError(
      fmt::format("{}: {}", has(option) ? given_.at(&option).place : option.name, cause));
}

void Arguments::require(const Options& options, bool met, std::string_view need) const {
  for (const Option& option : options) {
    if (!met && has(option) && texts(option).back() != "false") {
      refuse(option, fmt::format("needs {}", need));
    }
  }
}

}  // namespace app
