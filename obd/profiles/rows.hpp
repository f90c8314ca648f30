#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "obd/signals/signal.hpp"

/// What the readers of other people's formats have in common.
namespace obd::profiles {

/// Spoils one row of a profile. what() is the cause.
class RowFault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Place {
  /// A position among the files that are loaded together.
  std::size_t file = 0;
  std::size_t line = 1;

  auto operator<=>(const Place&) const = default;
};

struct Rows {
  struct Defined {
    Place place;
    Signal signal;
  };
  struct Remark {
    Place place;
    std::string text;
  };

  std::vector<Defined> signals;
  std::vector<Remark> remarks;

  /// Runs the reader of one row, and turns its RowFault into a remark.
  void attempt(Place place, const auto& read) {
    try {
      read();
    } catch (const RowFault& fault) {
      remarks.push_back({place, std::string(fault.what()) + "; it is left out"});
    }
  }
};

/// The read that a request id stands for. For service 01 at 7E0, discovery finds the ECU.
/// Throws RowFault for an address that the transmit gate would not open.
inline DiagnosticRead checked_read(Pid pid, const EcuAddress& ecu) {
  const bool is_functional = ecu.request == functional_id(ecu.request.extended) && !ecu.extended;
  if (is_functional || (pid.is_standard() && ecu.is_standard() && ecu.request == CanId{0x7E0})) {
    return {pid};
  }
  if (!is_diagnostic(ecu)) {
    throw RowFault("its ids are not diagnostic ones: " + std::string(diagnostic_ranges));
  }
  if (pid.is_standard() && !ecu.is_standard()) {
    throw RowFault("service 01 goes only to the standard ids");
  }
  return {pid, ecu};
}

}  // namespace obd::profiles
