#pragma once

#include <span>

#include "app/records/record.hpp"
#include "core/lola/analysis/spec.hpp"

namespace app {

/// Bytes become hexadecimal text, as in a trace.
Value printable(Value value, const lola::Type& type);

/// The parameters of one of the stream's instances.
std::vector<Value> to_params(std::span<const lola::Value> values, const lola::Output& stream);

}  // namespace app
