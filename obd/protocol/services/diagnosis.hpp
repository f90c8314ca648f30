#pragma once

#include <deque>
#include <string>
#include <vector>

#include "obd/protocol/services/code_list.hpp"
#include "obd/protocol/services/monitor_results.hpp"
#include "obd/protocol/services/readiness.hpp"
#include "obd/signals/catalogue.hpp"

namespace obd {

struct FrozenValue {
  std::string signal;
  double value = 0;
};

/// What the car knows to be wrong with it, as far as it could be read.
struct Diagnosis {
  /// Unset unless an ECU says that it is on, or all say that it is off.
  std::optional<bool> lamp_on;
  CodeList stored;
  CodeList pending;
  CodeList permanent;
  /// The code that froze the frame: empty if there is no frame, and unset if that is not known.
  std::optional<std::string> freeze_frame_code;
  std::vector<FrozenValue> freeze_frame;
  /// Unset unless every ECU has told.
  std::optional<std::vector<MonitorReadiness>> readiness;
  /// Unset unless they were asked for, and the car's bus and standard have them.
  std::optional<MonitorResults> monitors;
};

/// How much of a Diagnosis to read. Each includes those before it.
enum class DiagnosisScope { codes, freeze_frame, monitors };

/// Reads the lamp and the trouble codes of every ECU, and the freeze frame of the first that has
/// one.
class DiagnosisReader {
 public:
  /// `vehicle` must outlive it.
  DiagnosisReader(const Vehicle& vehicle, DiagnosisScope scope);

  bool done() const { return steps_.empty() && (!monitors_ || monitors_->done()); }
  /// The request's timeout is left for the caller to set.
  Query query() const;
  void accept(const Reply& reply);

  /// What has been read so far.
  const Diagnosis& diagnosis() const { return diagnosis_; }

 private:
  enum class Kind {
    lamp,
    stored,
    pending,
    permanent,
    frozen_code,
    frozen_bitmap,
    frozen_pid,
    snapshot
  };

  struct Step {
    Kind kind;
    Bytes payload;
    unsigned tries = 2;
  };

  static std::deque<Step> code_steps(Dialect dialect);

  /// Each returns whether the step is settled.
  bool accept_lamp(const Reply& reply);
  bool accept_codes(const Step& step, const Reply& reply);
  bool accept_frozen(const Step& step, const Reply& reply);

  bool take_frozen(Kind kind, const Message& message);
  void take_frozen_code(Ecu ecu, ByteView data);
  void take_frozen_bitmap(ByteView data);
  void take_snapshot(ByteView message);
  void take_frozen_value(Pid pid, ByteView data);
  void plan_snapshot();

  const Vehicle& vehicle_;
  DiagnosisScope scope_;
  Catalogue catalogue_;
  std::deque<Step> steps_;
  /// How many stored codes each ECU has, by its answer for the lamp.
  std::map<Ecu, std::size_t> code_counts_;
  /// For the step under way.
  std::optional<CodeListReader> codes_;
  /// The ECUs that have said that they hold no freeze frame.
  std::set<Ecu> unfrozen_;
  /// The ECU whose freeze frame is being read.
  std::optional<Ecu> frozen_ecu_;
  std::optional<MonitorResultReader> monitors_;
  Diagnosis diagnosis_;
};

}  // namespace obd
