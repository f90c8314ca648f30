#pragma once

#include <span>

#include "app/records/record.hpp"
#include "core/lola/analysis/spec.hpp"

namespace app {

/// Bytes become hexadecimal text, as in a trace.
Datum to_datum(const lola::Value& value, const lola::Type& type);

/// The parameters of one of the stream's instances.
std::vector<Datum> to_params(std::span<const lola::Value> values, const lola::Output& stream);

}  // namespace app
