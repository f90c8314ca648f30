#pragma once

#include "core/base/value.hpp"
#include "core/library/obdmon/monitor.hpp"
#include "core/lola/analysis/type.hpp"

/// Between the library's values and the evaluator's.
namespace obdmon {

Value exported(const base::Value& value);
/// Nothing if the type cannot hold the value.
std::optional<base::Value> imported(const Value& value, const lola::Type& type);

}  // namespace obdmon
