#pragma once

#include <cmath>
#include <concepts>

#include "core/lola/eval/slot.hpp"

namespace lola::eval {

/// What an aggregation comes to.
struct Reading {
  enum class Kind {
    /// As the maximum of nothing is. The specification has a default for it.
    absent,
    /// As the sum of both infinities is.
    undefined,
    value,
  };

  Kind kind = Kind::absent;
  Slot value;

  template <class Number>
  static Reading of(Number number) {
    if constexpr (std::floating_point<Number>) {
      if (std::isnan(number)) {
        return {Kind::undefined};
      }
    }
    return {Kind::value, Slot::of(number)};
  }
};

}  // namespace lola::eval
