#pragma once

#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "obd/signals/signal.hpp"

namespace obd {

/// The signal that the adapter measures itself, at the port's battery pin.
inline constexpr std::string_view adapter_voltage_name = "adapter_voltage";

/// The signals that the lists of trouble codes give.
inline constexpr std::string_view stored_codes_name = "stored_codes";
inline constexpr std::string_view pending_codes_name = "pending_codes";
inline constexpr std::string_view new_codes_name = "new_codes";

/// Its first byte holds the lamp and the count of codes. Under SAE J1979-2 a car may have the
/// identifier in its place.
inline constexpr Pid status_pid{0x01};
inline constexpr Pid readiness_identifier{.number = 0xF501, .service = Pid::data_by_identifier};

/// A fault in a user's signal definitions. what() is "file:line:column: cause".
class DefinitionError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Every signal that can be read. Immutable, and cheap to copy: copies share their signals, so a
/// `const Signal*` stays valid while any copy lives. Those of the standard catalogue always do.
class Catalogue {
 public:
  /// The standard catalogue: service 01 of SAE J1979, the adapter's voltage, the signals of the
  /// host, the receiver and the code lists, and the common names.
  Catalogue();
  explicit Catalogue(std::vector<Signal> signals);

  /// This catalogue and the definitions in `toml`, which is UTF-8 (docs/signals.md has the form).
  /// Throws DefinitionError.
  Catalogue with_definitions(std::string_view toml, std::string_view file_name) const;

  /// Leaves without a read the signals that are for other model years, and frees the rest of their
  /// filters.
  Catalogue for_model_year(int year) const;

  /// The standard signals in PID order, then users' own.
  std::span<const Signal> all() const;
  std::vector<std::string> names() const;
  /// Null if there is none.
  const Signal* find(std::string_view name) const;
  /// The signals that a PID carries, its main value first; empty if there is none.
  std::span<const Signal* const> find(Pid pid) const;

 private:
  struct Contents;

  std::shared_ptr<const Contents> contents_;
};

/// How many data bytes follow the PID in a reply; the bitmaps 00, 20... included. Nothing where
/// that depends on the car (06-09, 55-58), is in dispute or is unknown, as for all of service 22:
/// ask for such a PID alone, since a wrong length spoils the rest of a shared reply.
std::optional<std::size_t> data_length(Pid pid);

/// True for the fuel trims, which have a second byte on an engine with four banks. Their length is
/// constant for one ECU, so they can share a request once a lone reply has shown it.
bool length_depends_on_banks(Pid pid);

}  // namespace obd
