#pragma once

#include <string>
#include <string_view>

#include "app/records/record.hpp"

/// JSON scalars, appended in place. A replay writes millions, so no document tree is built.
namespace app::json {

/// Quoted and escaped. Bytes that are not UTF-8 become U+FFFD.
void append_string(std::string& out, std::string_view text);
std::string quoted(std::string_view text);
void append_count(std::string& out, std::uint64_t count);
/// The shortest digits that read back exactly, or "inf" or "-inf".
void append_float(std::string& out, double number);
/// Exact to the nanosecond.
void append_seconds(std::string& out, Time time);
/// RFC 3339 in UTC, quoted.
void append_wall_time(std::string& out, WallTime time);
void append_value(std::string& out, const Value& value);

}  // namespace app::json
