#pragma once

#include <string_view>
#include <system_error>
#include <utility>

#include <unistd.h>

namespace base {

/// Owns a file descriptor, or the -1 of a call that failed.
class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (is_open()) {
      ::close(number_);
    }
  }

  bool is_open() const { return number_ >= 0; }
  int get() const { return number_; }

 private:
  int number_ = -1;
};

bool is_pipe_or_socket(int descriptor);

/// Writes all of the text, waiting as long as that takes.
std::error_code write_all(int descriptor, std::string_view text);

}  // namespace base
