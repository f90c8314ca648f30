#include "app/arguments/arguments.hpp"

#include <fmt/core.h>

namespace app {

std::vector<Option> join(std::initializer_list<std::vector<Option>> groups) {
  std::vector<Option> options;
  for (const std::vector<Option>& group : groups) {
    options.insert(options.end(), group.begin(), group.end());
  }
  return options;
}

bool Arguments::flag(const std::string& name) const {
  const std::string value = text(name).value_or("false");
  if (value != "true" && value != "false") {
    refuse(name, fmt::format("`{}` is neither true nor false", value));
  }
  return value == "true";
}

std::optional<std::string> Arguments::text(const std::string& name) const {
  const std::vector<std::string> values = texts(name);
  if (values.empty()) {
    return std::nullopt;
  }
  return values.back();
}

std::vector<std::string> Arguments::texts(const std::string& name) const {
  const auto found = given_.find(name);
  return found == given_.end() ? std::vector<std::string>{} : found->second.values;
}

void Arguments::refuse(const std::string& name, std::string_view cause) const {
  const auto found = given_.find(name);
  const std::string& place = found == given_.end() ? name : found->second.place;
  throw UsageError(fmt::format("{}: {}", place, cause));
}

}  // namespace app
