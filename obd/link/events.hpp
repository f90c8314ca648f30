#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <variant>
#include <vector>

#include "obd/protocol/services/diagnosis.hpp"
#include "obd/protocol/vehicle/vehicle.hpp"

/// What a link tells its user.
namespace obd {

/// A position in the list last given to Link::want().
using WantedIndex = std::size_t;

/// A position in the latest Discovered::channels.
using ChannelIndex = std::size_t;

enum class LinkState { connecting, online, offline, asleep };

/// Reported when the state or its detail changes, so not at every retry. Each `online` is followed
/// by a Discovered before anything can be requested.
struct StateChanged {
  LinkState state{};
  std::string detail;
  /// Waiting will not help: a missing device, a denied permission, a kernel without CAN. The
  /// detail says what to do. The link keeps trying all the same.
  bool needs_user = false;
};

/// One thing to ask for: a PID of one ECU, the reads behind a computed signal, or the adapter's
/// voltage.
struct Channel {
  /// "0x0C", "0x149A" for a service-22 identifier, or "ATRV".
  std::string label;
  /// The wanted signals that one reading gives.
  std::vector<WantedIndex> signals;
  /// Only channels of the same group can share a request.
  std::size_t group = 0;
  /// What it adds to a reply, the PID's own number included.
  std::size_t reply_bytes = 0;
  /// Whether it may share a request at all.
  bool shareable = false;
  /// A maker's read: how long its replies take, each after its request, and how often its profile
  /// wants it. An array can take several requests.
  std::size_t requests = 1;
  Time duration{};
  std::optional<Time> period;
};

/// What the car offers of the wanted signals. It replaces the previous one, and all its channels
/// start as working.
struct Discovered {
  /// Empty if the car does not tell.
  std::string vin;
  std::vector<Channel> channels;
  std::vector<WantedIndex> unsupported;
  /// Why, where there is more to say than that the car does not list it.
  std::map<WantedIndex, std::string> causes;
  /// The values that makers' signals had when they were tried.
  std::map<WantedIndex, double> first_values;
  /// What it takes to turn the adapter from one maker's ECU to another.
  Time ecu_change_time{};
  /// For a signal that the car has only on another PID: the equivalent that is read in its place.
  std::map<WantedIndex, Signal> substitutes;
  /// The most channels that one request holds.
  std::size_t max_channels = 1;
  /// What the adapter calls itself.
  std::string adapter;
  Vehicle vehicle;
};

/// A request left for the vehicle bus, be it the user's or the link's own.
struct RequestSent {
  /// Empty for a request that reads no PID.
  std::vector<Pid> pids;
  Purpose purpose{};
};

struct Sample {
  WantedIndex signal = 0;
  /// In the signal's own unit.
  double value = 0;
};

/// Ends a Link::request().
struct Answered {
  /// A channel can answer and give no sample: a sensor is absent, or reports "no value".
  std::vector<Sample> samples;
  /// The channels asked for that gave no valid reply.
  std::vector<ChannelIndex> missed;
};

/// A channel keeps failing, or works again. While it is down the link probes it by itself, ever
/// more rarely, and it should not be requested.
struct ChannelChanged {
  ChannelIndex channel = 0;
  bool working = false;
  std::string detail;
};

/// The link finished a request of its own: Link::next_slot() has a value again.
struct Idle {};

/// A try at reaching the car has failed, or a connection has ended. Unlike `offline`, it is
/// reported every time, for a user who must know when to give up. The link itself never does.
struct Setback {
  enum class Kind {
    cannot_open,
    link_lost,
    /// Every way of asking has been tried.
    no_answer,
    /// Nothing more is sent unless the link is woken.
    bus_objects,
  };

  Kind kind{};
  std::string detail;
  /// What had been learnt by then: the adapter's name, and the car if it has ever answered.
  std::string adapter;
  std::optional<Vehicle> vehicle;
};

/// The transmit gate has stopped a command or a frame, which is always a fault of ours.
struct Denied {
  std::string command;
};

struct LinkEvent {
  Time time{};
  std::variant<StateChanged, Discovered, RequestSent, Answered, ChannelChanged, Diagnosis, Idle,
               Setback, Denied>
      what;
};

}  // namespace obd
