#pragma once

#include <string_view>

namespace app::compare {

/// The text of report.css.
extern const std::string_view report_style;

}  // namespace app::compare
