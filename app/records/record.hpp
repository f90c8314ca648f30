#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "core/base/time.hpp"

/// What obdmon tells the outside world. docs/records.md describes each field.
namespace app {

/// Monotonic time since the run or trace began.
using base::Time;
/// Only ever a label: it may jump, so no duration is computed from it.
using WallTime = std::chrono::sys_time<std::chrono::milliseconds>;

/// A stream's value. The vector is a tuple, of which an element may be absent.
struct Datum {
  std::variant<bool, std::int64_t, std::uint64_t, double, std::string, std::vector<Datum>,
               std::monostate>
      value;

  bool operator==(const Datum&) const = default;
};

struct NamedDatum {
  std::string name;
  Datum datum;
};

/// What lets a record stand alone once it has left the car.
struct Envelope {
  std::string id;
  WallTime time;
  std::string vehicle;
};

enum class AlertState { raised, cleared };

struct Alert {
  Envelope envelope;
  AlertState state{};
  std::string rule;
  std::string message;
  std::string severity;
  std::vector<Datum> params;
  /// The latest values of the inputs behind the rule.
  std::vector<NamedDatum> values;
  /// Set when cleared.
  std::optional<Time> duration;
};

enum class StatusState {
  connecting,
  online,
  offline,
  asleep,
  stale,
  unsupported,
  overloaded,
  stopped,
  /// obdmon itself is losing something: records, or instances past the cap.
  degraded,
  /// The car's warning lamp has come on or gone off.
  warning_lamp,
};

/// What the car gives as the cause of its warning lamp. Codes read as "P0301".
struct Diagnosis {
  bool lamp_on = false;
  std::vector<std::string> stored;
  std::vector<std::string> pending;
  std::vector<std::string> permanent;
  /// The code that froze the frame; empty if there is no frame.
  std::string freeze_frame_code;
  std::vector<NamedDatum> freeze_frame;
};

struct Status {
  Envelope envelope;
  StatusState state{};
  std::string detail;
  /// Empty when the status is not about one signal.
  std::string signal;
  /// The rules that cannot see.
  std::vector<std::string> rules;
  /// Set for StatusState::warning_lamp.
  std::optional<Diagnosis> diagnosis;
};

struct Firing {
  std::size_t index{};
  std::string message;
  std::vector<Datum> params;
};

struct Update {
  std::string stream;
  Datum value;
  /// Empty unless the stream is an instance.
  std::vector<Datum> params;
};

struct Request {
  /// As "0x0C"; empty for a request that reads no PID.
  std::vector<std::string> pids;
  std::string reason;
};

/// In the order of Record::Body.
enum class RecordKind { alert, status, trigger, value, request };

struct Record {
  using Body = std::variant<Alert, Status, Firing, Update, Request>;

  Time t{};
  Body body;

  RecordKind kind() const { return static_cast<RecordKind>(body.index()); }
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
std::string_view name(StatusState state);
std::optional<RecordKind> find_record_kind(std::string_view text);

}  // namespace app
