#pragma once

#include <string>

#include "app/records/record.hpp"

namespace app {

/// The version in the `schema` field of alert and status records.
constexpr int record_schema = 1;

/// Appends the record as one JSON object, without a line end.
void append_json(std::string& out, const Record& record);
std::string to_json(const Record& record);

/// Appends the record as one line for a person at a terminal, without a line end. Control
/// characters in users' text become spaces.
void append_text(std::string& out, const Record& record);

/// append_json or append_text.
using LineFormat = void (*)(std::string&, const Record&);

}  // namespace app
