#pragma once

#include <string>

#include "app/records/record.hpp"

namespace app {

/// Appends the record as one line for a person at a terminal, without a line end. Control
/// characters in users' text become spaces.
void append_text(std::string& out, const Record& record);

}  // namespace app
