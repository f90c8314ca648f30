#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace obd::elm327 {

/// What an adapter prints before a prompt, sorted by kind.
struct Response {
  /// The lines that can be frames: hex digits and colons alone, upper case, without spaces.
  std::vector<std::string> data;
  /// The last line that is neither data nor a known message, as "ELM327 v1.5" or "12.6V".
  std::string text;
  /// The last error message, as "NO DATA".
  std::string error;
  /// From a line such as "12.6V".
  std::optional<double> volts;
  bool ok = false;
  /// "?": the command is unknown.
  bool unknown = false;
  /// A protocol search or a bus initialisation has begun.
  bool searching = false;
  /// Our bytes have cut a job short.
  bool stopped = false;
  /// The chip's name, which it prints on request and whenever it starts.
  bool banner = false;
  /// An internal error or a brown-out has put all settings back.
  bool crashed = false;
  bool brown_out = false;
  /// A frame has come with an error, and is left out.
  bool damaged = false;
  /// A line holds bytes that are no text, as a wrong baud rate makes them.
  bool junk = false;

  /// It holds nothing, or nothing but an echo and idle warnings.
  bool blank() const { return data.empty() && text.empty() && error.empty() && !ok && !unknown; }
};

/// `bytes` may be anything. Leaves out the echo of `command`, whatever ATE0 has answered, and all
/// data if an error casts doubt on it.
Response read_response(std::string_view bytes, std::string_view command);

}  // namespace obd::elm327
