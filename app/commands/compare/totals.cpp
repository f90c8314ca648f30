#include "app/commands/compare/totals.hpp"

#include <algorithm>

#include "core/lola/analysis/reads.hpp"

namespace app::compare {
namespace {

bool is_total(const lola::Spec& spec, lola::OutputId id) {
  const lola::Output& output = spec[id];
  if (output.hidden || !output.type.is_number() || output.spawn) {
    return false;
  }
  const lola::ExprId value = output.clauses.front().with;
  const bool is_sum = spec[value].node == lola::Expr::Node(lola::expr::Binary{lola::BinaryOp::add});
  return std::ranges::any_of(lola::streams_read(spec, value), [&](lola::StreamId read) {
    const auto* other = std::get_if<lola::OutputId>(&read);
    return other != nullptr &&
           (spec[*other].helper == lola::HelperKind::total || (is_sum && *other == id));
  });
}

}  // namespace

std::vector<lola::OutputId> find_totals(const lola::Spec& spec) {
  std::vector<lola::OutputId> totals;
  std::ranges::copy_if(spec.output_ids(), std::back_inserter(totals),
                       [&](lola::OutputId id) { return is_total(spec, id); });
  return totals;
}

std::vector<double> read_totals(const lola::Spec& spec, const lola::Monitor& monitor) {
  std::vector<double> values;
  for (const lola::OutputId total : find_totals(spec)) {
    values.push_back(monitor.latest_number(total).value_or(0));
  }
  return values;
}

}  // namespace app::compare
