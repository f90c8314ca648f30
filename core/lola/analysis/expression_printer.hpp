#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/lola/analysis/area_printer.hpp"
#include "core/lola/analysis/spec.hpp"

namespace lola {

/// How printed text differs from the Spec.
struct Spelling {
  using Renaming = std::function<std::string(const std::string&)>;

  static std::string unchanged(const std::string& name) { return name; }

  Renaming stream = unchanged;
  Renaming parameter = unchanged;
  std::string now = "now";
  /// Casts literals whose type the reference would not infer from where they stand.
  bool pins_types = false;
  /// Writes `inside` as arithmetic on the area's corners.
  bool spells_out_areas = false;
};

/// Writes expressions and pacings as RTLola.
class ExpressionPrinter {
 public:
  ExpressionPrinter(const Spec& spec, const Spelling& spelling)
      : spec_(spec), spelling_(spelling) {}

  std::string print(ExprId id, OutputId owner);
  std::string print(const Pacing& pacing) const;

 private:
  std::string text(ExprId id);
  /// In brackets, unless it binds at least that tightly.
  std::string operand(ExprId id, int tightness);
  std::string receiver(ExprId id);
  std::string list(const std::vector<ExprId>& operands, std::size_t first = 0);
  std::string pinned(ExprId id);
  AreaPrinter::Place place(ExprId latitude, ExprId longitude);
  std::string instance(StreamId stream, const Expr& access);
  std::string candidate(OutputId stream, std::size_t position) const;

  std::string form(const expr::Literal& literal, const Expr& expression);
  std::string form(const expr::Now& now, const Expr& expression);
  std::string form(const expr::Parameter& parameter, const Expr& expression);
  std::string form(const expr::CandidateParameter& parameter, const Expr& expression);
  std::string form(const expr::Access& access, const Expr& expression);
  std::string form(const expr::WindowAccess& access, const Expr& expression);
  std::string form(const expr::InstanceAggregation& instances, const Expr& expression);
  std::string form(const expr::Default& fallback, const Expr& expression);
  std::string form(const expr::Unary& unary, const Expr& expression);
  std::string form(const expr::Binary& binary, const Expr& expression);
  std::string form(const expr::Conditional& conditional, const Expr& expression);
  std::string form(const expr::Tuple& tuple, const Expr& expression);
  std::string form(const expr::Projection& projection, const Expr& expression);
  std::string form(const expr::Call& call, const Expr& expression);

  const Spec& spec_;
  const Spelling& spelling_;
  OutputId owner_{};
  AreaPrinter areas_;
};

}  // namespace lola
