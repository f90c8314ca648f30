#pragma once

#include <span>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <variant>
#include <vector>

#include "core/lola/analysis/compile.hpp"
#include "core/lola/analysis/draft.hpp"
#include "core/lola/analysis/literals.hpp"
#include "core/lola/syntax/ast.hpp"
#include "core/lola/syntax/report.hpp"

namespace lola {

struct ConstantSymbol {
  Type type;
  /// As in the reference, a value of the wrong type is a fault only once it is used.
  ValueOrFault value;
};

using Symbol = std::variant<InputId, OutputId, ConstantSymbol>;

/// The names of one source.
struct Scope {
  std::unordered_map<std::string_view, Symbol> symbols;
  /// Names whose declarations are faulty. Using one is not reported as well.
  std::unordered_set<std::string_view> doubtful;
  bool imports_math = false;
  bool imports_regex = false;

  const Symbol* find(std::string_view name) const {
    const auto found = symbols.find(name);
    return found == symbols.end() ? nullptr : &found->second;
  }
};

/// The text behind an output.
struct Definition {
  /// A mirror's is that of its original. Null if there is no such stream.
  const ast::Output* body = nullptr;
  /// The output itself, which is what `self` means.
  OutputId self{};
  /// The condition that a mirror adds to each clause.
  const ast::Expr* filter = nullptr;
  const Scope* scope = nullptr;
};

/// Every stream has its id, its name, its tags and its parameters, but no clause yet.
struct Declared {
  Resolved resolved;
  std::vector<Scope> scopes;
  /// By OutputId.
  std::vector<Definition> definitions;
  const CompileOptions* options = nullptr;
};

/// `files` are the parsed `sources`, and must outlive the result.
Declared declare(std::span<const Source> sources, std::span<const ast::File> files,
                 const CompileOptions& options, Report& report);

/// Reports parameters that are reserved words or repeated.
void check_parameter_names(std::span<const ast::Parameter> parameters, Report& report);

}  // namespace lola
