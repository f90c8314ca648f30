#include "app/pipeline/alerts/episodes.hpp"

#include <algorithm>

namespace app {
namespace {

bool precedes(const lola::Value& left, const lola::Value& right) {
  if (left.data.index() != right.data.index()) {
    return left.data.index() < right.data.index();
  }
  return std::visit(
      [&]<typename Content>(const Content& content) {
        if constexpr (std::is_same_v<Content, lola::Value::Tuple>) {
          return ParamsOrder()(content, std::get<Content>(right.data));
        } else {
          return content < std::get<Content>(right.data);
        }
      },
      left.data);
}

}  // namespace

bool ParamsOrder::operator()(lola::Params left, lola::Params right) const {
  return std::ranges::lexicographical_compare(left, right, precedes);
}

}  // namespace app
