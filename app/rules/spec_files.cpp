#include "app/rules/spec_files.hpp"

#include <algorithm>
#include <filesystem>

#include <fmt/format.h>

#include "app/platform/text/text_file.hpp"
#include "core/base/nearest.hpp"
#include "core/lola/syntax/limits.hpp"

namespace app {
namespace {

namespace fs = std::filesystem;

/// Found from the program's own place, so that an installed tree can be moved.
fs::path ready_made_folder() {
  std::error_code ignored;
  const fs::path prefix = fs::read_symlink("/proc/self/exe", ignored).parent_path().parent_path();
  const fs::path installed = prefix / "share/obdmon/specs";
  return fs::is_directory(installed, ignored) ? installed : prefix / "specs";
}

std::vector<std::string> ready_made_specs() {
  std::vector<std::string> names;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(ready_made_folder(), ignored)) {
    if (entry.path().extension() == ".lola") {
      names.push_back(entry.path().stem());
    }
  }
  std::ranges::sort(names);
  return names;
}

std::vector<std::string> expand_default(std::vector<std::string> names) {
  if (names.empty() || std::erase(names, "default") > 0) {
    names.insert(names.begin(), {"engine-health", "charging", "plausibility"});
  }
  return names;
}

std::string locate(const fs::path& given) {
  std::error_code ignored;
  const bool is_file = fs::exists(given, ignored) && !fs::is_directory(given, ignored);
  if (is_file || given.has_parent_path()) {
    return given;
  }
  const std::string name = given.extension() == ".lola" ? given.stem() : given;
  const std::vector<std::string> names = ready_made_specs();
  if (std::ranges::binary_search(names, name)) {
    return ready_made_folder() / (name + ".lola");
  }
  const std::string all =
      names.empty()
          ? fmt::format("the ready-made ones are missing from {}", ready_made_folder().string())
          : fmt::format("the ready-made ones are {}", fmt::join(names, ", "));
  throw TextError(fmt::format("{}: no such file or rule set; {}", given.string(),
                              base::did_you_mean(name, names, all)));
}

}  // namespace

bool names_a_spec(const std::string& word) {
  std::error_code ignored;
  const bool is_ready_made =
      word == "default" || std::ranges::binary_search(ready_made_specs(), word);
  return word.ends_with(".lola") || (is_ready_made && !fs::exists(word, ignored));
}

std::vector<lola::Source> read_specs(const std::vector<std::string>& paths_or_names) {
  std::vector<lola::Source> sources;
  for (const std::string& given : expand_default(paths_or_names)) {
    const std::string path = locate(given);
    if (std::ranges::count(sources, path, &lola::Source::name) == 0) {
      sources.push_back({path, read_text_file(path, lola::limits::source_bytes)});
    }
  }
  return sources;
}

}  // namespace app
