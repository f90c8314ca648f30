#pragma once

#include <optional>
#include <string>
#include <vector>

#include "obd/sim/adapter/at_settings.hpp"
#include "obd/sim/car/car.hpp"

namespace obd::sim {

struct TimedLine {
  Time time{};
  std::string text;
};

/// What an adapter prints for one command, and when it is ready for the next.
struct Response {
  std::vector<TimedLine> lines;
  Time end{};
};

/// A line for the car rather than for the adapter, which the data sheet calls an OBD command.
struct ObdCommand {
  Bytes bytes;
  /// The count suffix: stop listening after this many frames. Zero for no limit.
  unsigned frames = 0;
};

/// The side of an ELM327 that faces the car: it finds the protocol, sends a request, and listens
/// for as long as its timers say.
class Tester {
 public:
  Tester(Car& car, const AtSettings& settings) : car_(car), settings_(settings) {}

  /// ATSP and ATTP. Without a protocol, or if `search` is set and it fails, all are tried.
  void choose(std::optional<Protocol> protocol, bool search);
  void close() { open_.reset(); }
  /// ATDPN.
  std::string protocol_number() const;
  /// ATDP.
  std::string protocol_name() const;

  /// What precedes a request while no protocol is open.
  struct Opening {
    /// Printed at once; it may be the start of the line that open_and_ask() finishes.
    std::string announcement;
    Time duration{};
  };

  /// Nothing if a request can leave at once.
  std::optional<Opening> opening(Time now) const;
  Response open_and_ask(const ObdCommand& request, Time now);
  Response ask(const ObdCommand& request, Time now);

  /// Whether ATMA would show the car's traffic.
  bool hears_traffic() const;

  std::optional<Time> next_keep_alive() const;
  void send_keep_alive();

 private:
  bool must_search() const;
  std::optional<Address> target() const;
  std::vector<Reply> send(const ObdCommand& request, Time now);
  Response listen(const std::vector<Reply>& replies, const ObdCommand& request, Time now);
  Time timeout() const;

  /// One frame as it arrives.
  struct Heard {
    Time time{};
    std::vector<std::string> lines;
    bool pending = false;
  };

  std::vector<Heard> hear_can(const std::vector<Reply>& replies, Time now);
  std::vector<Heard> hear_older_bus(const std::vector<Reply>& replies, Time now);
  bool releases(CanId sender, Time now) const;

  Car& car_;
  const AtSettings& settings_;
  std::optional<Protocol> chosen_;
  bool searches_ = true;
  std::optional<Protocol> open_;
  Time last_activity_{};
  /// The longest recent wait for a reply, from which the adaptive timer follows.
  std::optional<Time> slowest_;
};

}  // namespace obd::sim
