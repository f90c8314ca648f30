#include "app/options/config/settings.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <toml++/toml.h>

#include "app/options/arguments/arguments.hpp"

namespace app {
namespace {

/// The TOML parser recurses for each part of a dotted key, without a limit of its own.
constexpr std::ptrdiff_t max_dots = 10'000;

std::string place_of(const toml::source_region& region) {
  return fmt::format("{}:{}:{}", *region.path, region.begin.line, region.begin.column);
}

std::string spell(const toml::node& node) {
  if (const auto* text = node.as_string()) {
    return text->get();
  }
  if (const auto* truth = node.as_boolean()) {
    return truth->get() ? "true" : "false";
  }
  if (const auto* whole = node.as_integer()) {
    return std::to_string(whole->get());
  }
  if (const auto* number = node.as_floating_point()) {
    return fmt::format("{}", number->get());
  }
  throw UsageError(
      fmt::format("{}: expected a quoted text, a number, true or false", place_of(node.source())));
}

Setting read_setting(const toml::key& key, const toml::node& node) {
  Setting setting{.key = std::string(key.str()),
                  .shape = Setting::Shape::list,
                  .place = place_of(key.source())};
  if (const toml::array* list = node.as_array()) {
    for (const toml::node& item : *list) {
      setting.values.push_back(spell(item));
    }
  } else if (const toml::table* table = node.as_table()) {
    for (const auto& [name, item] : *table) {
      setting.values.push_back(fmt::format("{}={}", name.str(), spell(item)));
    }
  } else {
    setting.shape = node.is_boolean() ? Setting::Shape::truth : Setting::Shape::scalar;
    setting.values.push_back(spell(node));
  }
  return setting;
}

}  // namespace

std::vector<Setting> parse_settings(std::string_view text, const std::string& file_name) {
  if (std::ranges::count(text, '.') > max_dots) {
    throw UsageError(
        fmt::format("{}: a configuration may hold at most {} dots", file_name, max_dots));
  }
  try {
    const toml::table document = toml::parse(text, file_name);
    std::vector<Setting> settings;
    for (const auto& [key, node] : document) {
      settings.push_back(read_setting(key, node));
    }
    return settings;
  } catch (const toml::parse_error& error) {
    throw UsageError(fmt::format("{}: {}", place_of(error.source()), error.description()));
  }
}

}  // namespace app
