#pragma once

#include "app/rules/rules.hpp"
#include "core/schedule/plan/plan.hpp"

namespace app {

/// What a live run watches for and how it polls: all that a reload replaces.
struct Program {
  Rules rules;
  schedule::Plan plan;
  schedule::Policy policy{};
};

/// Whether replacing one by the other would change nothing but lose the rules' state.
bool is_same(const Program& first, const Program& second);

}  // namespace app
