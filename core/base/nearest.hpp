#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace base {

/// Up to three candidates that `name` may be a misspelling or a part of, the likeliest first.
std::vector<std::string> nearest_names(std::string_view name,
                                       std::span<const std::string> candidates);

/// "did you mean `a` or `b`?", or `otherwise` if no candidate is near.
std::string did_you_mean(std::string_view name, std::span<const std::string> candidates,
                         std::string_view otherwise = {});

}  // namespace base
