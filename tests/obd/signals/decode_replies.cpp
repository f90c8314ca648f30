// Decodes what an ELM327 printed on 29-bit CAN, the way that a live run does.
// In, for each reply: the PID in hex, a space, the response and a ">".
// Out, for each reply: a line with an "ECU:signal=value" for every value found.

#include <iomanip>
#include <iostream>

#include "obd/elm327/framing.hpp"
#include "obd/elm327/response.hpp"
#include "obd/protocol/services/readings.hpp"
#include "obd/signals/catalogue.hpp"

namespace {

void print_values(obd::Pid pid, const obd::Message& message) {
  const obd::Parameter asked{.pid = pid, .ecu = message.ecu, .length = obd::data_length(pid)};
  const obd::Reply reply{.messages = {message}};
  const auto data = obd::find_reading(obd::Dialect::j1979, asked, reply);
  if (!data) {
    return;
  }
  for (const obd::Signal* signal : obd::Catalogue().find(pid)) {
    if (const std::optional<double> value = obd::decode(*signal, *data)) {
      std::cout << to_string(message.ecu) << ':' << signal->name << '=' << *value << ' ';
    }
  }
}

}  // namespace

int main() {
  std::cout << std::setprecision(12);
  std::string pid;
  std::string bytes;
  while (std::cin >> pid && std::getline(std::cin, bytes, '>')) {
    const obd::elm327::Response response = obd::elm327::read_response(bytes, "01" + pid);
    for (const obd::Message& message :
         obd::elm327::read_messages({.protocol = obd::Protocol::can_29bit_500k}, response.data)
             .whole) {
      print_values(*obd::parse_pid(pid), message);
    }
    std::cout << '\n';
  }
}
