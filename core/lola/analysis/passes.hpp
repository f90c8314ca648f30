#pragma once

#include "core/lola/analysis/draft.hpp"
#include "core/lola/analysis/names/declarations.hpp"
#include "core/lola/syntax/report.hpp"

/// The passes that follow parse() and declare(), in their order.
namespace lola {

/// Gives each output its clauses, with names looked up and shorthand spelt out.
Resolved resolve(Declared declared, Report& report);

/// Value types, inferred across the whole specification.
Typed infer_types(Resolved resolved, Report& report);

/// Rewrites `for`, `until`, `rate`, `total` and placeholders as plain streams, and finds what
/// `#[persist]` keeps.
Typed lower_forms(Typed typed, Report& report);

/// Gives a pacing to each clause that states none, and checks those that do.
Paced infer_pacings(Typed typed, Report& report);

/// Checks that what a clause reads synchronously is alive and passes its own `when` by then.
void check_synchrony(const Paced& paced, Report& report);

/// Refuses cycles, and works out the order of evaluation and the memory that it needs.
Spec order_and_measure(Paced paced, Report& report);

}  // namespace lola
