#include "app/alerts/datum.hpp"

namespace app {

Datum to_datum(const lola::Value& value) {
  return std::visit(
      []<typename Content>(const Content& content) {
        if constexpr (std::is_same_v<Content, lola::Value::Tuple>) {
          return Datum{to_data(content)};
        } else {
          return Datum{content};
        }
      },
      value.data);
}

std::vector<Datum> to_data(std::span<const lola::Value> values) {
  std::vector<Datum> data;
  data.reserve(values.size());
  for (const lola::Value& value : values) {
    data.push_back(to_datum(value));
  }
  return data;
}

}  // namespace app
