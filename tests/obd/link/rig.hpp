#pragma once

#include <functional>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "obd/link/link.hpp"
#include "obd/link/options.hpp"
#include "obd/sim/setup.hpp"

namespace obd::test {

using Names = std::vector<std::string>;

inline const Names usual_signals{"rpm", "speed", "coolant_temp", "intake_pressure", "maf"};

struct Connection {
  std::shared_ptr<Loop> loop;
  std::unique_ptr<Link> link;
};

/// Uses a link as the monitor does: polls in turn, as fast as allowed, and keeps every event.
class Rig {
 public:
  struct Reading {
    Time time;
    double value;
  };

  Rig(Connection connection, const Names& signals, Catalogue catalogue = {});

  Link& link() { return *link_; }
  Loop& loop() { return *loop_; }
  Time now() const { return loop_->now(); }
  /// The next event, or nothing once `until` or an interrupt has come.
  std::optional<LinkEvent> wait(Time until);
  void want(const Names& signals);
  Rig& run_until(Time end);

  const std::vector<Reading>& readings(const std::string& signal) { return readings_[signal]; }
  std::set<double> values(const std::string& signal);
  /// How many readings came in [from, until).
  std::size_t count(const std::string& signal, Time from = {}, Time until = never);
  /// As "connecting online asleep", without repeats.
  std::string states() const;
  /// When the link first entered `state`, at `from` or later; `never` if it has not.
  Time entered(LinkState state, Time from = {}) const;
  Names unsupported() const;

  template <typename Event>
  std::vector<Event> all() const {
    std::vector<Event> found;
    for (const LinkEvent& event : events_) {
      if (const auto* wanted = std::get_if<Event>(&event.what)) {
        found.push_back(*wanted);
      }
    }
    return found;
  }

  Discovered car;
  bool drive_has_ended = false;
  /// Off, the link is left to its own requests.
  bool polls = true;
  /// Just before each of the rig's own requests.
  std::function<void()> on_request;
  std::function<void(const std::string&, double)> on_sample;

 private:
  bool request_next();
  void handle(const LinkEvent& event);

  std::shared_ptr<Loop> loop_;
  std::unique_ptr<Link> link_;
  Catalogue catalogue_;
  Names signals_;
  std::set<ChannelIndex> down_;
  ChannelIndex next_ = 0;
  std::vector<LinkEvent> events_;
  std::map<std::string, std::vector<Reading>> readings_;
};

/// A simulated car, and what really happened in it.
class Car {
 public:
  /// The built-in scenario, looping in virtual time. Words are those of `--car` and `--fault`.
  explicit Car(const Names& words = {});
  Car(const Car&) = delete;

  /// Through the simulated ELM327.
  Rig& connect(const Names& signals = usual_signals, const LinkOptions& options = {});
  /// A port on this car's bus. It outlives the link, which leaves it in order as it goes.
  template <class Port>
  Port& plug_in() {
    const auto port = std::make_shared<Port>(setup);
    port_ = port;
    return *port;
  }
  /// Through any link to this car.
  Rig& connect(Connection connection, const Names& signals);

  /// The most requests in any second, both ends included.
  std::size_t worst_second() const;
  std::size_t requests(Time from, Time until = never) const;

  sim::Setup setup;
  /// Samples that no ECU has sent in answer to the request that they ended.
  Names false_samples;

 private:
  std::vector<Time> requests_;
  std::multimap<std::string, double> sent_since_request_;
  std::shared_ptr<void> port_;
  std::unique_ptr<Rig> rig_;
};

/// A drive from (seconds, value) points by signal.
using Tracks = std::map<std::string, std::vector<std::pair<double, double>>>;
std::shared_ptr<const sim::Drive> make_drive(const Tracks& tracks, Time duration);

}  // namespace obd::test
