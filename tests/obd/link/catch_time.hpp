#pragma once

#include <chrono>
#include <string>

#include "tests/support/catch.hpp"

/// Shows the times in a failed check as seconds.
template <>
struct Catch::StringMaker<std::chrono::nanoseconds> {
  static std::string convert(std::chrono::nanoseconds time) {
    return std::to_string(std::chrono::duration<double>(time).count()) + " s";
  }
};
