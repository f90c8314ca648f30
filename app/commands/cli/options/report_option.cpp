#include "app/commands/cli/options/report_option.hpp"

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "core/base/text.hpp"

namespace app::cli {

const Single<std::string> report_option{"--report", "Also write a page with charts", "FILE.html"};

void check_report_path(const Arguments& arguments, const Options& inputs) {
  const std::string path = *arguments[report_option];
  for (const Option& input : inputs) {
    for (const std::string& other : arguments.texts(input)) {
      if (std::error_code ignored; std::filesystem::equivalent(path, other, ignored)) {
        arguments.refuse(report_option, fmt::format("`{}` is also the {}", path, input.name));
      }
    }
  }
  // `--report drives/*.csv`, with the page's name forgotten, must not cost a recording.
  const std::string extension = base::lower(std::filesystem::path(path).extension().string());
  if (std::filesystem::is_regular_file(path) &&
      base::is_among(extension, ".csv|.gz|.json|.jsonl|.log|.lola")) {
    arguments.refuse(report_option, fmt::format("`{}` exists and is not a report", path));
  }
  const std::filesystem::path folder = std::filesystem::absolute(path).parent_path();
  if (!std::filesystem::is_directory(folder)) {
    arguments.refuse(report_option, fmt::format("there is no folder `{}`", folder.string()));
  }
}

void write_report(const std::string& path, const std::string& page) {
  std::ofstream file(path);
  if (!(file << page << std::flush)) {
    throw std::runtime_error(fmt::format("cannot write {}: {}", path, std::strerror(errno)));
  }
  spdlog::info("wrote {}", path);
}

}  // namespace app::cli
