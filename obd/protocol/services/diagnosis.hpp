#pragma once

#include <deque>
#include <string>
#include <vector>

#include "obd/protocol/vehicle/vehicle.hpp"
#include "obd/signals/catalogue.hpp"

namespace obd {

struct FrozenValue {
  std::string signal;
  double value = 0;
};

/// What the car knows to be wrong with it. Codes read as "P0301".
struct Diagnosis {
  /// False if no ECU answered for the stored codes, so that an empty list means nothing.
  bool answered = false;
  std::vector<std::string> stored;
  std::vector<std::string> pending;
  std::vector<std::string> permanent;
  /// The code that froze the frame; empty if there is no frame.
  std::string freeze_frame_code;
  std::vector<FrozenValue> freeze_frame;
};

/// Reads the trouble codes of every ECU, and the freeze frame of the first that has one.
class DiagnosisReader {
 public:
  /// `vehicle` must outlive it.
  explicit DiagnosisReader(const Vehicle& vehicle);

  bool done() const { return steps_.empty(); }
  /// The request's timeout is left for the caller to set.
  Query query() const;
  void accept(const Reply& reply);

  /// What has been read so far.
  const Diagnosis& diagnosis() const { return diagnosis_; }

 private:
  enum class Kind { stored, pending, permanent, frozen_code, frozen_bitmap, frozen_pid, snapshot };

  struct Step {
    Kind kind;
    Bytes payload;
    unsigned tries = 2;
  };

  void take(Kind kind, const Message& message);
  void take_codes(Kind kind, const Message& message);
  void take_frozen_code(const Message& message);
  void take_frozen_bitmap(ByteView data);
  void take_snapshot(ByteView message);
  void take_frozen_value(Pid pid, ByteView data);

  const Vehicle& vehicle_;
  Catalogue catalogue_;
  std::deque<Step> steps_;
  /// The ECU whose freeze frame is being read.
  std::optional<Ecu> frozen_ecu_;
  Diagnosis diagnosis_;
};

}  // namespace obd
