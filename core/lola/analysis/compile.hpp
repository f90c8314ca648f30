#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/lola/analysis/area.hpp"
#include "core/lola/analysis/spec.hpp"
#include "core/lola/syntax/diagnostic.hpp"
#include "core/lola/syntax/source.hpp"

namespace lola {

/// Replaces the value of the constants of that name, in every source that has one.
struct ConstantOverride {
  std::string name;
  /// A literal of the constant's type. A String needs no quotes.
  std::string value;
};

struct CompileOptions {
  /// The last one for a name wins.
  std::vector<ConstantOverride> overrides;
  /// For a name that is not declared: the input that is probably meant, as "rpm : Float64", or
  /// nothing.
  std::function<std::string(std::string_view)> suggest_input;
  std::vector<Area> areas;
};

/// Holds either a Spec or at least one diagnostic.
struct Compilation {
  std::optional<Spec> spec;
  /// In the order of the text. Show them with `render(diagnostics, sources)`.
  Diagnostics diagnostics;
};

/// Compiles sources that run together. They share inputs of the same name; all other names are
/// private to their source.
Compilation compile(std::span<const Source> sources, const CompileOptions& options = {});
Compilation compile(const Source& source, const CompileOptions& options = {});

}  // namespace lola
