#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "obd/sim/adapter/serial_line.hpp"
#include "obd/sim/adapter/tester.hpp"

namespace obd::sim {

/// The side of an ELM327 that faces its host: it gathers commands, carries them out and prints.
class Firmware {
 public:
  Firmware(Car& car, SerialLine& line) : car_(car), line_(line) { restore_defaults(); }

  void receive(char byte, Time now);
  /// When there is something to do without a further byte.
  std::optional<Time> next_step() const;
  /// Does what is due at next_step().
  void step();

  void lose_power(Time now);
  /// `message` comes before the first prompt; without one the adapter starts silently.
  void regain_power(std::string_view message, Time now);

 private:
  enum class Mode : std::uint8_t { ready, opening, monitoring, low_power, off };

  bool has(Fault fault, Time now) const { return car_.timeline().has(fault, now); }
  void gather(char byte, Time now);
  void abort(Time now);
  void run(const std::string& command, Time now);
  void run_as_modem(std::string_view command, Time now);
  void run_at(std::string_view command, Time now);
  std::optional<std::string> at_answer(std::string_view command, Time now);
  bool choose_protocol(std::string_view command);
  std::string voltage(Time now) const;
  void restore_defaults();
  void reset(Time duration, Time now);
  void run_request(std::string_view command, Time now);
  void finish_request(Response response, Time now);
  void spoil(Response& response, Time now);

  void print(std::string_view text, Time time);
  void prompt(Time time);
  void answer(std::string_view text, Time time);

  Car& car_;
  SerialLine& line_;
  AtSettings settings_;
  Tester tester_{car_, settings_};
  /// What ATSP wrote to the EEPROM.
  std::string stored_protocol_ = "SP0";
  Mode mode_ = Mode::ready;
  std::string typed_;
  std::string previous_command_;
  /// A byte that comes earlier aborts the request under way.
  Time busy_until_{};
  /// A byte that comes earlier is lost to a reset.
  Time deaf_until_{};
  /// When the opening ends or the next monitored frame is due.
  std::optional<Time> due_;
  ObdCommand waiting_request_;
};

}  // namespace obd::sim
