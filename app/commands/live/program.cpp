#include "app/commands/live/program.hpp"

#include <algorithm>

namespace app {
namespace {

bool reads_alike(const std::optional<Binding>& first, const std::optional<Binding>& second) {
  return first && second ? *first->signal == *second->signal : !first && !second;
}

}  // namespace

bool is_same(const Program& first, const Program& second) {
  const lola::Spec& one = first.rules.spec;
  const lola::Spec& other = second.rules.spec;
  return first.policy == second.policy && first.rules.areas == second.rules.areas &&
         std::ranges::equal(one.sources, other.sources, {}, &lola::Source::text,
                            &lola::Source::text) &&
         std::ranges::equal(one.constants, other.constants, {}, &lola::Constant::value,
                            &lola::Constant::value) &&
         std::ranges::equal(first.rules.bindings, second.rules.bindings, reads_alike);
}

}  // namespace app
