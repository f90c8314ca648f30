// Decodes what an ELM327 printed on CAN, the way that a live run does.
// usage: decode_replies [PROFILE]
// In, for each reply: the width of its ids (11 or 29), the PID in hex or the name of one of its
// signals, a space, the response and a ">".
// Out, for each reply: a line with an "ECU:signal=value" for every value found.

#include <fstream>
#include <iomanip>
#include <iostream>
#include <sstream>

#include "obd/elm327/framing.hpp"
#include "obd/elm327/response.hpp"
#include "obd/profiles/signal_files.hpp"
#include "obd/protocol/services/readings.hpp"

namespace {

obd::Catalogue load(std::span<char*> paths) {
  std::vector<obd::profiles::SignalFile> files;
  for (const char* path : paths) {
    std::ostringstream text;
    text << std::ifstream(path).rdbuf();
    files.push_back({path, text.str()});
  }
  return load_signals(files).catalogue;
}

void print_values(const obd::Catalogue& catalogue, const obd::DiagnosticRead& read,
                  const obd::Message& message) {
  const obd::Reply reply{.messages = {message}};
  const auto data = obd::find_reading(obd::Dialect::j1979, parameter_of(read), reply);
  if (!data) {
    return;
  }
  for (const obd::Signal* signal : catalogue.find(read.pid)) {
    if (const auto value = *signal->read() == read ? obd::decode(*signal, *data) : std::nullopt) {
      std::cout << to_string(message.ecu) << ':' << signal->name << '=' << *value << ' ';
    }
  }
}

void decode_input(const obd::Catalogue& catalogue) {
  std::cout << std::setprecision(14);
  int width = 0;
  std::string name;
  std::string bytes;
  while (std::cin >> width >> name && std::getline(std::cin, bytes, '>')) {
    const obd::Signal* signal = catalogue.find(name);
    const obd::DiagnosticRead read =
        signal != nullptr ? *signal->read() : obd::DiagnosticRead{*obd::parse_pid(name)};
    const std::string request = obd::to_hex(request_for(obd::Dialect::j1979, {&read.pid, 1}));
    const obd::elm327::Response response = obd::elm327::read_response(bytes, request);
    const obd::elm327::Framing framing{with_id_width(obd::Protocol::can_11bit_500k, width == 29)};
    for (const obd::Message& message : read_messages(framing, response.data, read.ecu).whole) {
      print_values(catalogue, read, message);
    }
    std::cout << '\n';
  }
}

}  // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): the test shows what it says.
int main(int count, char** arguments) {
  decode_input(load(std::span(arguments, static_cast<std::size_t>(count)).subspan(1)));
}
