#include "obd/sim/adapter/firmware.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "obd/protocol/bus/isotp.hpp"
#include "obd/sim/adapter/printer.hpp"

namespace obd::sim {
namespace {

using namespace std::chrono_literals;

/// No command is longer; the rest of a longer line is dropped.
constexpr std::size_t max_typed = 64;
constexpr Time cold_start = 500ms;
constexpr Time warm_start = 100ms;
constexpr std::string_view version = "ELM327 v2.1";
constexpr std::string_view clone_version = "ELM327 v1.5";

/// Letter case, spaces and control characters do not count.
std::string command_in(std::string_view typed) {
  std::string command;
  for (const unsigned char letter : typed) {
    if (letter > ' ') {
      command += static_cast<char>(std::toupper(letter));
    }
  }
  return command;
}

/// Whether even the poorest clone knows the command.
bool is_essential(std::string_view command) {
  constexpr auto essentials = std::to_array<std::string_view>(
      {"Z", "D", "I", "E0", "E1", "L0", "L1", "H0", "H1", "RV", "DP", "DPN", "PC"});
  return command.starts_with("SP") || command.starts_with("ST") ||
         std::ranges::find(essentials, command) != essentials.end();
}

/// With ATCAF0 the host writes the frame itself: a length, the request, perhaps padding.
std::optional<Bytes> unwrap(const Bytes& frame) {
  if (frame.empty() || frame.front() >= frame.size()) {
    return std::nullopt;
  }
  return Bytes(frame.begin() + 1, frame.begin() + 1 + frame.front());
}

}  // namespace

void Firmware::receive(char byte, Time now) {
  const bool filler = byte == '\0' || (byte == '\n' && !has(Fault::linefeed_aborts, now));
  if (mode_ == Mode::off || now < deaf_until_ || filler) {
    return;
  }
  if (mode_ == Mode::low_power) {
    reset(warm_start, now);
  } else if (mode_ != Mode::ready || now < busy_until_) {
    abort(now);
  } else {
    gather(byte, now);
  }
}

void Firmware::gather(char byte, Time now) {
  if (byte != '\r') {
    if (typed_.size() < max_typed) {
      typed_ += byte;
    }
    return;
  }
  const std::string typed = std::exchange(typed_, "");
  const std::string command = command_in(typed);
  if (command.empty() && has(Fault::no_repeat, now)) {
    return;
  }
  if (has(Fault::echo, now)) {
    print(typed, now);
  } else if (settings_.echo) {
    print(typed + "\r", now);
  }
  if (!command.empty()) {
    previous_command_ = command;
  }
  run(previous_command_, now);
}

void Firmware::abort(Time now) {
  line_.cancel_after(now);
  mode_ = Mode::ready;
  busy_until_ = now;
  due_.reset();
  answer("STOPPED", now);
}

void Firmware::run(const std::string& command, Time now) {
  if (has(Fault::modem, now)) {
    run_as_modem(command, now);
  } else if (command.starts_with("AT")) {
    run_at(std::string_view(command).substr(2), now);
  } else {
    run_request(command, now);
  }
}

void Firmware::run_as_modem(std::string_view command, Time now) {
  const bool known = command == "AT" || command == "ATZ" || command == "ATE0";
  line_.send(known ? "\r\nOK\r\n" : "\r\nERROR\r\n", now);
}

void Firmware::run_at(std::string_view command, Time now) {
  if (has(Fault::few_commands, now) && !is_essential(command)) {
    answer("?", now);
  } else if (command == "Z" || command == "WS") {
    reset(command == "Z" ? cold_start : warm_start, now);
  } else if (command == "LP") {
    print("OK\r", now);
    tester_.close();
    mode_ = Mode::low_power;
  } else if (command == "MA") {
    mode_ = Mode::monitoring;
    due_ = tester_.hears_traffic() ? car_.next_traffic(now) : std::nullopt;
  } else if (command == "TPA0" && has(Fault::try_hangs, now)) {
    lose_power(now);
  } else {
    answer(at_answer(command, now).value_or("?"), now);
  }
}

std::optional<std::string> Firmware::at_answer(std::string_view command, Time now) {
  const bool clone = has(Fault::clone_text, now);
  if (command == "I") {
    return std::string(clone ? clone_version : version);
  }
  if (command == "@1") {
    return "obdmon simulator";
  }
  if (command == "RV") {
    return voltage(now);
  }
  if (command == "IGN") {
    return "ON";  // Hardly any adapter wires this pin.
  }
  if (command == "DP" || command == "DPN") {
    return command == "DP" ? tester_.protocol_name() : tester_.protocol_number();
  }
  if (command == "D") {
    restore_defaults();
    return clone ? "TDA81V0.12\rOK" : "OK";
  }
  if (command == "PC") {
    tester_.close();
    return "OK";
  }
  const bool refused =
      command.starts_with("TP") && (has(Fault::try_hangs, now) || has(Fault::no_search, now));
  if (!refused && (choose_protocol(command) || change_setting(settings_, command))) {
    return "OK";
  }
  return std::nullopt;
}

bool Firmware::choose_protocol(std::string_view command) {
  if (!command.starts_with("SP") && !command.starts_with("TP")) {
    return false;
  }
  std::string_view digit = command.substr(2);
  const bool search = digit.size() == 2 && (digit.front() == 'A' || digit == "00");
  digit.remove_prefix(search ? 1 : 0);
  const std::optional<std::uint32_t> number = hex_number(digit);
  if (digit.size() != 1 || !number || *number > 9) {
    return false;
  }
  tester_.choose(protocol_numbered(static_cast<int>(*number)), search);
  if (command.starts_with("SP")) {
    stored_protocol_ = std::string(command);
  }
  return true;
}

std::string Firmware::voltage(Time now) const {
  const double volts = has(Fault::wrong_voltage, now) ? 28.3 : car_.vehicle().battery_voltage(now);
  const double shown = std::round(volts * 10) / 10;
  const Setup& setup = car_.timeline().setup();
  if (setup.observer.value) {
    setup.observer.value(now, *setup.catalogue.find(adapter_voltage_name), shown);
  }
  return fmt::format("{:.1f}V", shown);
}

void Firmware::restore_defaults() {
  settings_ = {};
  choose_protocol(car_.timeline().has(Fault::no_search) ? "TP6" : stored_protocol_);
}

void Firmware::reset(Time duration, Time now) {
  restore_defaults();
  previous_command_.clear();
  mode_ = Mode::ready;
  deaf_until_ = now + duration;
  const bool junk = has(Fault::banner_junk, now);
  print(junk ? "\xFC\r\r" : "\r\r", deaf_until_);
  answer(*at_answer("I", now), deaf_until_);
  if (junk) {
    print("\r>", deaf_until_ + 5ms);
  }
}

void Firmware::lose_power(Time now) {
  line_.cancel_after(now);
  restore_defaults();
  typed_.clear();
  previous_command_.clear();
  due_.reset();
  busy_until_ = now;
  deaf_until_ = now;
  mode_ = Mode::off;
}

void Firmware::regain_power(std::string_view message, Time now) {
  mode_ = Mode::ready;
  if (!message.empty()) {
    answer(message, now);
  }
}

void Firmware::run_request(std::string_view command, Time now) {
  const bool counted = command.size() % 2 == 1;
  const std::optional<std::uint8_t> count = counted ? hex_digit(command.back()) : 0;
  std::optional<Bytes> bytes = from_hex(command.substr(0, command.size() / 2 * 2));
  if (bytes && !settings_.formatting && is_can(car_.profile().protocol)) {
    bytes = unwrap(*bytes);
  }
  if (!count || !bytes || bytes->empty() || bytes->size() > isotp::single_frame_bytes) {
    answer("?", now);
    return;
  }
  if (counted && count == 0 && has(Fault::strict_count, now)) {
    answer("\r?WRONG HEXCHAR COUNT", now);
    return;
  }
  if (counted && has(Fault::no_count, now)) {
    const Time end = now + settings_.timeout;
    finish_request({.lines = {{end, "NO DATA"}}, .end = end}, now);
    return;
  }

  ObdCommand request{.bytes = std::move(*bytes),
                     .frames = has(Fault::ignored_count, now) ? 0U : *count};
  const std::optional<Tester::Opening> opening = tester_.opening(now);
  if (!opening) {
    finish_request(tester_.ask(request, now), now);
    return;
  }
  print(opening->announcement, now);
  waiting_request_ = std::move(request);
  mode_ = Mode::opening;
  due_ = now + opening->duration;
}

void Firmware::finish_request(Response response, Time now) {
  spoil(response, now);
  if (has(Fault::chatter, now)) {
    response.lines.insert(response.lines.begin(), {now, "OK"});
    response.lines.push_back({response.lines.back().time, std::string(clone_version)});
  }
  for (TimedLine& line : response.lines) {
    print(line.text += '\r', line.time);
  }
  busy_until_ = response.end;
  prompt(response.end);
}

void Firmware::spoil(Response& response, Time now) {
  Timeline& timeline = car_.timeline();
  const auto break_off = [&](std::size_t kept, std::string_view message) {
    response.lines.resize(1);
    response.lines.front().text.resize(kept);
    response.lines.front().text += message;
    response.end = response.lines.front().time;
  };
  const std::size_t length = response.lines.front().text.size();
  const bool has_data =
      length > 4 && response.lines.front().text.find_first_not_of("0123456789ABCDEF ") >= length;
  if (timeline.strikes(Fault::stopped, now, 20)) {
    break_off(0, "STOPPED");
  } else if (timeline.strikes(Fault::internal_error, now, 100)) {
    break_off(0, "ERR93");
    restore_defaults();
  } else if (timeline.strikes(Fault::can_error, now, 10)) {
    const bool cut = has_data && timeline.pick(2) == 0;
    break_off(cut ? length - (settings_.spaces ? 3 : 2) : 0, cut ? "\rCAN ERROR" : "CAN ERROR");
  } else if (has_data && timeline.strikes(Fault::buffer_full, now, 10)) {
    break_off(timeline.pick(length), "BUFFER FULL");
  } else if (has_data && timeline.strikes(Fault::rx_error, now, 10)) {
    std::string& text = response.lines.front().text;
    char& digit = text.at(text.find_last_not_of(' '));
    digit = digit == '0' ? '8' : '0';
    text += is_can(car_.profile().protocol) ? "<RX ERROR" : "<DATA ERROR";
  }
}

std::optional<Time> Firmware::next_step() const {
  return mode_ == Mode::ready ? tester_.next_keep_alive() : due_;
}

void Firmware::step() {
  if (mode_ == Mode::ready) {
    tester_.send_keep_alive();
    return;
  }
  const Time now = *std::exchange(due_, std::nullopt);
  if (mode_ == Mode::opening) {
    mode_ = Mode::ready;
    finish_request(tester_.open_and_ask(waiting_request_, now), now);
    return;
  }
  const std::optional<CanFrame> frame = car_.traffic(now);
  if (frame && settings_.shows(frame->id.value)) {
    print(Printer(settings_, car_.timeline(), now).raw(*frame) + "\r", now);
  }
  due_ = car_.next_traffic(now);
}

void Firmware::print(std::string_view text, Time time) {
  const bool linefeeds = settings_.linefeeds || has(Fault::clone_text, time);
  const bool nuls = has(Fault::nul_bytes, time);
  std::string bytes;
  for (const char letter : text) {
    bytes += letter;
    if (letter == '\r' && linefeeds) {
      bytes += '\n';
    }
    if (nuls && car_.timeline().pick(16) == 0) {
      bytes += '\0';
    }
  }
  line_.send(std::move(bytes), time);
}

void Firmware::prompt(Time time) {
  const Time delay = has(Fault::late_prompt, time) ? 30ms : 0ms;
  print(has(Fault::clone_text, time) ? ">" : "\r>", time + delay);
}

void Firmware::answer(std::string_view text, Time time) {
  print(std::string(text) + "\r", time);
  prompt(time);
}

}  // namespace obd::sim
