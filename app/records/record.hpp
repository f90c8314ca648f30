#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "core/base/time.hpp"
#include "core/base/value.hpp"

/// What obdmon tells the outside world. docs/records.md describes each field.
namespace app {

/// Monotonic time since the run or trace began.
using base::Time;
/// Only ever a label: it may jump, so no duration is computed from it.
using WallTime = std::chrono::sys_time<std::chrono::milliseconds>;

using base::Value;

struct NamedValue {
  std::string name;
  Value value;
};

/// Stands for the vehicle while neither the user nor the car has named it.
inline constexpr std::string_view unknown_vehicle = "unknown";

/// What lets a record stand alone once it has left the car.
struct Envelope {
  std::string id;
  WallTime time;
  std::string vehicle;
};

/// In degrees.
struct Position {
  double latitude = 0;
  double longitude = 0;

  bool operator==(const Position&) const = default;
};

enum class AlertState { raised, cleared };

struct Alert {
  Envelope envelope;
  AlertState state{};
  std::string rule;
  std::string message;
  std::string severity;
  /// Empty unless the rule has that tag.
  std::string advice;
  std::vector<Value> params;
  /// The latest values of the inputs behind the rule.
  std::vector<NamedValue> values;
  /// Set when cleared.
  std::optional<Time> duration;
  /// Set if the position is asked for, and there is a fresh fix.
  std::optional<Position> position;
};

/// Of the link as a whole. `overloaded` is online, but too slow for the rules.
enum class LinkState { connecting, online, overloaded, offline, asleep, stopped };

enum class SignalState { online, stale, unsupported };

struct SignalStatus {
  SignalState state{};
  std::string signal;
  /// The rules that cannot see without it.
  std::vector<std::string> rules;
  /// The inputs that it is about, if it is not about all that read the signal.
  std::vector<std::string> inputs;
  /// The equivalent signal that is read in its place, and that one's PID; empty if there is none.
  std::string read_as;
  std::string pid;
};

/// One kind of trouble codes, which read as "P0301".
struct CodeList {
  /// Unless the list is complete, the car may have more.
  std::vector<std::string> codes;
  bool complete = false;
  std::vector<std::string> missing_ecus;
};

/// What the car gives as the cause of its warning lamp.
struct Diagnosis {
  bool lamp_on = false;
  CodeList stored;
  CodeList pending;
  CodeList permanent;
  /// The code that froze the frame; empty if there is no frame, or it could not be read.
  std::string freeze_frame_code;
  std::vector<NamedValue> freeze_frame;
  /// What each of the codes means.
  std::map<std::string, std::string> code_texts;
};

enum class NoticeKind {
  /// obdmon itself is losing something: records, or instances past the cap.
  degraded,
  /// The car's warning lamp has come on or gone off.
  warning_lamp,
  /// The trouble codes have changed while the lamp is off.
  trouble_codes,
};

/// News that changes the state of neither the link nor a signal.
struct Notice {
  NoticeKind kind{};
  /// Set for the warning lamp and the trouble codes.
  std::optional<Diagnosis> diagnosis;
};

struct Status {
  using State = std::variant<LinkState, SignalStatus, Notice>;

  Envelope envelope;
  State state;
  std::string detail;

  static Status degraded(std::string detail) {
    return {.state = Notice{NoticeKind::degraded}, .detail = std::move(detail)};
  }
  /// Each is null for a status of another kind.
  const LinkState* link() const { return std::get_if<LinkState>(&state); }
  const SignalStatus* signal() const { return std::get_if<SignalStatus>(&state); }
  const Diagnosis* diagnosis() const;
};

struct Firing {
  std::size_t index{};
  std::string message;
  std::vector<Value> params;
};

struct Update {
  std::string stream;
  Value value;
  /// Empty unless the stream is an instance.
  std::vector<Value> params;
};

struct Reason {
  /// The inputs that it is about, as "lat && lon"; empty if it is about the whole request.
  std::string inputs;
  std::string cause;
};

struct Request {
  /// As "0x0C"; empty for a request that reads no PID.
  std::vector<std::string> pids;
  std::vector<Reason> reasons;
};

/// From the first of the car's readings to the last before a pause. What is unset is unknown.
struct Trip {
  enum class Ending { parked, silence, stopped, power_cut };

  Envelope envelope;
  /// Tells a trip that is reported twice. It is empty until it is set together with `start`.
  std::string id;
  WallTime start;
  /// On the clock of the run that has seen it.
  Time began{};
  Time duration{};
  Ending ending{};
  /// In km, km/h, litres and kWh.
  std::optional<double> distance;
  std::optional<double> top_speed;
  std::optional<double> fuel;
  std::optional<double> energy;
  /// The fuel was worked out from the air that the engine took in.
  bool fuel_is_estimated = false;
  std::optional<Time> idling;
  std::optional<Position> start_position;
  std::optional<Position> end_position;
  /// By rule.
  std::map<std::string, std::uint64_t> alerts;
  std::map<std::string, Time> blind;
};

/// Where the vehicle is, in the units of the signals of these names.
struct PositionReport {
  Position position;
  std::optional<double> altitude;
  std::optional<double> gps_speed;
  std::optional<double> heading;
};

/// In the order of Record::Body.
enum class RecordKind { alert, status, trigger, value, request, trip, position };

struct Record {
  using Body = std::variant<Alert, Status, Firing, Update, Request, Trip, PositionReport>;

  Time t{};
  Body body;

  RecordKind kind() const { return static_cast<RecordKind>(body.index()); }
  /// Null unless it is an alert, a status or a trip.
  const Envelope* envelope() const;
  Envelope* envelope();
  /// Whether it says if the vehicle is there, which an overloaded link does not. The broker retains
  /// the latest such status, and the last will replaces it.
  bool is_presence() const;
};

class RecordKinds {
 public:
  constexpr RecordKinds() = default;
  constexpr RecordKinds(std::initializer_list<RecordKind> kinds) {
    for (const RecordKind kind : kinds) {
      add(kind);
    }
  }

  constexpr void add(RecordKind kind) { bits_ |= bit(kind); }
  constexpr void add(RecordKinds kinds) { bits_ |= kinds.bits_; }
  constexpr bool contains(RecordKind kind) const { return (bits_ & bit(kind)) != 0; }

 private:
  static constexpr unsigned bit(RecordKind kind) { return 1U << static_cast<unsigned>(kind); }

  unsigned bits_ = 0;
};

/// Takes records in order. In a live run, publish() must not wait for a disk or a peer.
class Sink {
 public:
  virtual ~Sink() = default;

  /// The kinds worth building for this sink. It may be given others, and ignores them.
  virtual RecordKinds wanted() const = 0;
  virtual void publish(const Record& record) = 0;
};

std::string_view name(RecordKind kind);
std::string_view name(AlertState state);
std::string_view name(LinkState state);
std::string_view name(Trip::Ending ending);
std::string_view name(const Status::State& state);
/// As "speed: in turn; rpm: first reading".
std::string to_string(const std::vector<Reason>& reasons);
std::optional<RecordKind> find_record_kind(std::string_view text);

}  // namespace app
