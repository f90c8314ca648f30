#pragma once

#include <optional>
#include <span>
#include <vector>

#include "obd/protocol/vehicle/vehicle.hpp"

/// The step from the ECUs' answers to a signal's value, for replies that were asked for and for
/// those that were overheard.
namespace obd {

/// What the ECUs have given for one PID.
struct PidAnswers {
  /// The latest last.
  std::span<const EcuReading> readings;
  /// The ECU that counts for a signal that is not merged; see Vehicle::believed_for().
  Ecu believed;
  /// No ECU's answer is outstanding, which a merged signal needs for any value but "yes".
  bool all_answered = false;
};

/// The value of a signal that one PID holds: merged over all ECUs, or else that of the believed
/// ECU, in that ECU's scaling.
std::optional<double> signal_value(const Signal& signal, const PidAnswers& answers,
                                   const Vehicle& vehicle);

/// The latest values of the parts of a computed signal. Whoever reads them says which still count.
class PartValues {
 public:
  struct Part {
    const Signal* signal = nullptr;
    std::optional<double> value;
    bool counts = false;
  };

  /// The part's signal must outlive this.
  void add(const Part& part) { parts_.push_back(part); }
  std::span<const Part> parts() const { return parts_; }

  /// Takes the data of a reply to the part's read. The part counts from now on.
  void accept(std::size_t part, ByteView data);
  /// Until its next reply.
  void leave_out(std::size_t part) { parts_[part].counts = false; }

  /// Nothing if a part that counts has lost its value, since that may be the worst one.
  std::optional<double> value_of(const Signal& computed) const;

 private:
  std::vector<Part> parts_;
};

}  // namespace obd
