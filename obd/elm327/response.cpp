#include "obd/elm327/response.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "core/base/text.hpp"
#include "obd/protocol/bus/bytes.hpp"

namespace obd::elm327 {
namespace {

struct ErrorMessage {
  std::string_view squeezed;
  std::string_view text;
};

/// After any of these, no frame in the same response is believed.
constexpr std::array<ErrorMessage, 9> errors{{
    {"UNABLETOCONNECT", "UNABLE TO CONNECT"},
    {"CANERROR", "CAN ERROR"},
    {"BUSBUSY", "BUS BUSY"},
    {"BUSERROR", "BUS ERROR"},
    {"FBERROR", "FB ERROR"},
    {"DATAERROR", "DATA ERROR"},
    {"BUFFERFULL", "BUFFER FULL"},
    {"STOPPED", "STOPPED"},
    {"ERROR", "ERROR"},
}};

/// Above any vehicle's supply, and so a misreading.
constexpr double most_volts = 60;

bool is_printable(char character) {
  return character >= ' ' && character <= '~';
}

void skip_dots(std::string_view& line) {
  line.remove_prefix(std::min(line.find_first_not_of('.'), line.size()));
}

/// The chip ignores case and spaces, and so do we. It also prints stray NULs.
std::string squeeze(std::string_view line) {
  std::string squeezed;
  squeezed.reserve(line.size());
  for (const char character : line) {
    if (character >= 'a' && character <= 'z') {
      squeezed += static_cast<char>(character - 'a' + 'A');
    } else if (character != ' ' && character != '\0') {
      squeezed += character;
    }
  }
  return squeezed;
}

std::string printable_part(std::string_view line) {
  std::string text;
  std::ranges::copy_if(line, std::back_inserter(text), is_printable);
  text.erase(text.find_last_not_of(' ') + 1);
  return text.erase(0, text.find_first_not_of(' '));
}

bool is_internal_error(std::string_view line) {
  const std::size_t at = line.find("ERR");
  return at != std::string_view::npos && line.size() == at + 5 && hex_digit(line[at + 3]) &&
         hex_digit(line[at + 4]);
}

bool is_data(std::string_view line) {
  return std::ranges::all_of(
      line, [](char character) { return hex_digit(character) || character == ':'; });
}

/// Some clones put their OK on the line of a frame.
std::string_view without_glued_ok(std::string_view line) {
  constexpr std::size_t shortest_frame = 6;
  std::string_view rest = line;
  if (!base::consume(rest, "OK") && rest.ends_with("OK")) {
    rest.remove_suffix(2);
  }
  return rest.size() >= shortest_frame && is_data(rest) ? rest : line;
}

std::optional<double> read_volts(std::string_view line) {
  double volts = 0;
  const auto [stop, error] =
      std::from_chars(line.begin(), line.end(), volts, std::chars_format::fixed);
  const std::string_view unit(stop, line.end());
  const bool is_reading =
      error == std::errc() && base::contains(line, ".") && (unit == "V" || unit.empty());
  // An adapter that is not wired to measure says 0.0V.
  return is_reading && volts >= 1 && volts <= most_volts ? std::optional(volts) : std::nullopt;
}

class Reader {
 public:
  explicit Reader(std::string_view command) : echo_(command) {}

  void read_line(std::string_view original) {
    const std::string squeezed = squeeze(original);
    std::string_view line = squeezed;
    while (!line.empty() && !is_printable(line.front())) {
      line.remove_prefix(1);
    }
    if (line.empty()) {
      return;
    }
    // The echo can be glued to the answer.
    const bool echoed = base::consume(line, echo_) && !echo_.empty();
    echo_ = {};
    if (!read_progress(line) && !read_message(line)) {
      read_content(line, echoed ? line : original);
    }
  }

  Response finish() {
    if (corrupt_) {
      response_.data.clear();
    }
    return std::move(response_);
  }

 private:
  /// Skips the words that data may follow. True if nothing is left.
  bool read_progress(std::string_view& line) {
    if (base::consume(line, "SEARCHING")) {
      response_.searching = true;
      skip_dots(line);
    }
    if (base::consume(line, "BUSINIT:")) {
      response_.searching = true;
      skip_dots(line);
      if (line == "ERROR") {
        response_.error = "BUS INIT: ERROR";
        corrupt_ = true;
        return true;
      }
      base::consume(line, "OK");
    }
    return line.empty() || line.ends_with("ACTALERT") || line.ends_with("LPALERT");
  }

  bool read_message(std::string_view line) {
    if (base::contains(line, "LVRESET") || is_internal_error(line)) {
      response_.crashed = true;
      response_.brown_out = response_.brown_out || base::contains(line, "LVRESET");
      response_.error = response_.brown_out ? "LV RESET" : line.substr(line.find("ERR"));
      return true;
    }
    // These condemn only their own line, which looks like a frame.
    if (base::contains(line, "<") || base::contains(line, "NODATA")) {
      response_.damaged = response_.damaged || base::contains(line, "ERROR");
      response_.error = base::contains(line, "<") ? "a damaged frame" : "NO DATA";
      return true;
    }
    const auto* const error = std::ranges::find_if(errors, [&](const ErrorMessage& message) {
      return base::contains(line, message.squeezed);
    });
    if (error == errors.end()) {
      return false;
    }
    response_.error = error->text;
    response_.stopped = response_.stopped || error->text == "STOPPED";
    corrupt_ = true;
    return true;
  }

  void read_content(std::string_view line, std::string_view original) {
    line = without_glued_ok(line);
    // A bare number beside a voltage is more likely a version.
    if (const auto volts = read_volts(line); volts && (!response_.volts || line.ends_with('V'))) {
      response_.volts = volts;
    }
    if (is_data(line)) {
      if (!response_.crashed) {
        response_.data.emplace_back(line);
      }
    } else if (line.ends_with("OK")) {
      response_.ok = true;
    } else if (line.starts_with('?')) {
      response_.unknown = true;
    } else if (!response_.banner) {
      response_.banner = base::contains(line, "ELM32");
      response_.junk = !std::ranges::all_of(line, is_printable);
      response_.text = printable_part(original);
    }
  }

  std::string_view echo_;
  Response response_;
  bool corrupt_ = false;
};

}  // namespace

Response read_response(std::string_view bytes, std::string_view command) {
  Reader reader(command);
  while (!bytes.empty()) {
    const std::size_t end = std::min(bytes.find_first_of("\r\n"), bytes.size());
    reader.read_line(bytes.substr(0, end));
    bytes.remove_prefix(std::min(end + 1, bytes.size()));
  }
  return reader.finish();
}

}  // namespace obd::elm327
