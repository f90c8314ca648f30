#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "obd/signals/fix.hpp"

namespace obd::gpsd {

/// Asks for reports as JSON, an object a line.
inline constexpr std::string_view watch_command = "?WATCH={\"enable\":true,\"json\":true}\n";

/// gpsd's longest report, that of the satellites, has under 11 kB. A longer line is passed over.
inline constexpr std::size_t max_line_bytes = 64'000;

/// Finds the fixes in what gpsd sends on one connection.
class Parser {
 public:
  /// The latest report of a position that the bytes complete, which is empty if there is no fix.
  std::optional<Fix> accept(std::string_view bytes);
  /// Whether anything that it has had was gpsd's.
  bool has_heard_gpsd() const { return has_heard_gpsd_; }
  bool has_heard_receiver() const { return has_heard_receiver_; }

 private:
  std::optional<Fix> read_line();

  std::string line_;
  /// With several receivers, one is followed for as long as it has a fix.
  std::optional<std::string> device_;
  unsigned reports_of_others_ = 0;
  bool has_heard_gpsd_ = false;
  bool has_heard_receiver_ = false;
};

}  // namespace obd::gpsd
