#pragma once

#include "app/records/record.hpp"

namespace app {

/// Appends a record's line, without the line end: append_json or append_text.
using LineFormat = void (*)(std::string&, const Record&);

}  // namespace app
