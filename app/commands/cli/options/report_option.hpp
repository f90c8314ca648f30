#pragma once

#include <string>

#include "app/options/arguments/arguments.hpp"

/// --report, of the commands that write a page.
namespace app::cli {

extern const Single<std::string> report_option;

/// Call it before the drives are run, which takes a while. `inputs` name the files that are read.
void check_report_path(const Arguments& arguments, const Options& inputs);

void write_report(const std::string& path, const std::string& page);

}  // namespace app::cli
