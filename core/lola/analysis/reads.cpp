#include "core/lola/analysis/reads.hpp"

namespace lola {
namespace {

ReadKind kind_of(AccessKind access) {
  switch (access) {
    case AccessKind::current:
      return ReadKind::current;
    case AccessKind::past:
      return ReadKind::past;
    case AccessKind::hold:
      return ReadKind::hold;
    default:
      return ReadKind::freshness;
  }
}

void collect(const Spec& spec, ExprId id, std::vector<Read>& reads) {
  const Expr& expression = spec[id];
  if (const auto* access = expression.as<expr::Access>()) {
    reads.push_back({id, access->stream, kind_of(access->kind)});
  } else if (const auto* aggregate = expression.as<expr::WindowAccess>()) {
    const Window& window = spec[aggregate->window];
    const bool sliding = window.kind == WindowKind::sliding;
    reads.push_back(
        {id, window.target, sliding ? ReadKind::sliding_window : ReadKind::discrete_window});
  } else if (const auto* instances = expression.as<expr::InstanceAggregation>()) {
    reads.push_back({id, instances->stream,
                     instances->fresh_only ? ReadKind::fresh_instances : ReadKind::all_instances});
  }
  for (const ExprId operand : expression.operands) {
    collect(spec, operand, reads);
  }
}

}  // namespace

std::vector<Read> reads_of(const Spec& spec, ExprId expression) {
  return reads_of(spec, Part{.with = expression});
}

std::vector<Read> reads_of(const Spec& spec, const Part& part) {
  std::vector<Read> reads;
  for (const std::optional<ExprId>& root : {part.when, part.with}) {
    if (root) {
      collect(spec, *root, reads);
    }
  }
  return reads;
}

bool reads_now(const Spec& spec, const Part& part) {
  return (part.when && contains<expr::Now>(spec, *part.when)) ||
         (part.with && contains<expr::Now>(spec, *part.with));
}

std::vector<Part> parts_of(const Output& output) {
  std::vector<Part> parts;
  if (output.spawn) {
    parts.push_back({Role::spawn, 0, output.spawn->when, output.spawn->with});
  }
  for (std::size_t i = 0; i < output.clauses.size(); ++i) {
    parts.push_back({Role::eval, i, output.clauses[i].when, output.clauses[i].with});
  }
  if (output.close) {
    parts.push_back({Role::close, 0, output.close->when, std::nullopt});
  }
  return parts;
}

}  // namespace lola
