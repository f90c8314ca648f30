#pragma once

#include <span>

#include "app/records/record.hpp"
#include "core/lola/analysis/value.hpp"

namespace app {

Datum to_datum(const lola::Value& value);
std::vector<Datum> to_data(std::span<const lola::Value> values);

}  // namespace app
