#pragma once

#include <string>
#include <string_view>

namespace obd::elm327 {

/// Port::gather_to_prompt() for a port that has no terminal to do it.
class HeldBytes {
 public:
  /// While gathering, bytes are let through up to the last of these characters.
  explicit HeldBytes(std::string_view line_ends) : line_ends_(line_ends) {}

  void gather(bool on) { gathers_ = on; }
  bool gathers() const { return gathers_; }

  void add(std::string_view bytes) { held_ += bytes; }
  void clear() { held_.clear(); }

  /// Removes and returns what a read would get now.
  std::string take_ready() {
    std::size_t ready = held_.size();
    if (gathers_) {
      const std::size_t last_end = held_.find_last_of(line_ends_);
      ready = last_end == std::string::npos ? 0 : last_end + 1;
    }
    std::string bytes = held_.substr(0, ready);
    held_.erase(0, ready);
    return bytes;
  }

 private:
  std::string line_ends_;
  bool gathers_ = false;
  std::string held_;
};

}  // namespace obd::elm327
