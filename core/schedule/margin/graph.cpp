#include "core/schedule/margin/graph.hpp"

#include <limits>

namespace schedule {

double number_at(const base::Value& value, std::span<const std::uint32_t> path) {
  constexpr double none = std::numeric_limits<double>::quiet_NaN();
  if (path.empty()) {
    return base::to_double(value).value_or(none);
  }
  const auto* tuple = std::get_if<base::Value::Tuple>(&value.data);
  return tuple == nullptr ? none : number_at((*tuple)[path.front()], path.subspan(1));
}

}  // namespace schedule
