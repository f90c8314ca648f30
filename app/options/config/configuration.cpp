#include "app/options/config/configuration.hpp"

#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

#include "app/options/config/settings.hpp"
#include "app/platform/text/text_file.hpp"
#include "core/base/nearest.hpp"

namespace app {
namespace {

namespace fs = std::filesystem;

/// A full configuration with its comments is a few kilobytes.
constexpr std::size_t max_configuration_bytes = 1'000'000;

std::string key_of(const Option& option) {
  if (option.name == "SPEC") {
    return "specs";
  }
  std::string key = option.name.substr(2);
  std::ranges::replace(key, '-', '_');
  return key;
}

const Option& option_for(const Setting& setting, const Options& options) {
  std::vector<std::string> keys;
  for (const Option& option : options) {
    if (&option == &config_option) {
      continue;
    }
    if (keys.emplace_back(key_of(option)) == setting.key) {
      return option;
    }
  }
  throw UsageError(fmt::format(
      "{}: unknown key `{}`; {}", setting.place, setting.key,
      base::did_you_mean(setting.key, keys, "the keys are the flags of `obdmon run --help`")));
}

void check_shape(const Setting& setting, const Option& option) {
  std::string_view expected;
  if (option.arity == Arity::flag && setting.shape != Setting::Shape::truth) {
    expected = "true or false";
  } else if (option.arity != Arity::flag && setting.shape == Setting::Shape::truth) {
    expected = "a quoted text or a number";
  } else if (option.arity == Arity::one && setting.shape == Setting::Shape::list) {
    expected = "one value";
  } else {
    return;
  }
  throw UsageError(fmt::format("{}: `{}` takes {}", setting.place, setting.key, expected));
}

std::string anchored(const std::string& value, const Option& option, const fs::path& folder) {
  std::error_code ignored;
  const bool names_file = option.placeholder == "FILE" || option.placeholder == "DIR";
  // A bare word that is no file may be a ready-made rule set.
  const bool names_spec = option.name == "SPEC" && (fs::path(value).has_parent_path() ||
                                                    fs::is_regular_file(folder / value, ignored));
  return (names_file || names_spec) && !value.empty() ? (folder / value).string() : value;
}

/// For NAME=VALUE options: the settings whose names the flags do not give, then the flags.
std::vector<std::string> merged(std::vector<std::string> settings,
                                const std::vector<std::string>& flags) {
  for (const std::string& flag : flags) {
    const std::string name = flag.substr(0, flag.find('=')) + '=';
    std::erase_if(settings, [&](const std::string& setting) { return setting.starts_with(name); });
  }
  settings.insert(settings.end(), flags.begin(), flags.end());
  return settings;
}

}  // namespace

const Single<std::string> config_option{
    "--config", "A TOML file with a key for any of these flags; flags win", "FILE"};

Arguments with_configuration(const Arguments& arguments, const Options& options) {
  const std::optional<std::string> path = arguments[config_option];
  if (!path) {
    return arguments;
  }
  const std::string text = read_text_file(*path, max_configuration_bytes);
  Arguments all = arguments;
  for (Setting& setting : parse_settings(text, *path)) {
    const Option& option = option_for(setting, options);
    check_shape(setting, option);
    for (std::string& value : setting.values) {
      value = anchored(value, option, fs::path(*path).parent_path());
    }
    if (!arguments.has(option) && !setting.values.empty()) {
      all.set(option, {setting.values, fmt::format("{}: {}", setting.place, setting.key)});
    } else if (arguments.has(option) && option.placeholder.find('=') != std::string::npos) {
      all.set(option, {merged(setting.values, arguments.texts(option)), option.name});
    }
  }
  return all;
}

}  // namespace app
