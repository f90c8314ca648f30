#pragma once

#include <stdexcept>

namespace app {

/// A file that cannot be read as what it should be. The message names the place and the cause.
class TextError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace app
