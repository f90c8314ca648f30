#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/lola/syntax/source.hpp"

namespace lola {

/// `#[key="value"]`. The compiler checks the key; the layer that uses it reads the value.
struct Tag {
  std::string key;
  /// Empty for a tag that takes none, such as `#[public]`.
  std::string value;
  Span key_span;
  /// The key's span if there is no value.
  Span value_span;
};

using Tags = std::vector<Tag>;

/// The first tag with that key, or null.
inline const Tag* find_tag(std::span<const Tag> tags, std::string_view key) {
  for (const Tag& tag : tags) {
    if (tag.key == key) {
      return &tag;
    }
  }
  return nullptr;
}

}  // namespace lola
