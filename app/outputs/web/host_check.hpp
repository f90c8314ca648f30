#pragma once

#include <span>
#include <string>
#include <string_view>

namespace app::web {

/// Whether a request's `Host` is one that no web site can point at this machine: an address, a name
/// that public DNS does not serve, or one of the user's `names`. Only browsers can be tricked, and
/// they always send a `Host`, so an empty one passes.
bool is_trusted_host(std::string_view header, std::span<const std::string> names);

}  // namespace app::web
