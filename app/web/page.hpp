#pragma once

#include <string_view>

/// The files in app/web/page.
namespace app::web::page {

extern const std::string_view html;
extern const std::string_view css;
extern const std::string_view js;

}  // namespace app::web::page
