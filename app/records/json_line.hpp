#pragma once

#include <string>

#include "app/records/record.hpp"

namespace app {

/// The version in the `schema` field of alert and status records.
constexpr int record_schema = 1;

/// Appends the record as one JSON object, without a line end.
void append_json(std::string& out, const Record& record);
std::string to_json(const Record& record);

}  // namespace app
