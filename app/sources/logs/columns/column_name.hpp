#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "obd/signals/catalogue.hpp"

namespace app::traces {

/// What two spellings of one name share: "Engine_Coolant Temperature" gives "enginecoolanttemp".
std::string name_key(std::string_view name);

/// One way to read a heading as a name and a unit.
struct NameAndUnit {
  enum class Place { none, brackets, last_words };

  std::string name;
  std::string key;
  std::string unit;
  /// Last words are only a unit if they suit what the name measures.
  Place unit_place = Place::none;
};

/// The whole heading first, then as "Speed (mph)" or "speed_mph" or "speed_km_h".
std::vector<NameAndUnit> ways_to_read(std::string_view heading);

/// Finds signals by the names that logs give them. The whole name must match, so "Average speed",
/// "Speed (GPS)" and "Engine RPM x1000" are none.
class SignalNames {
 public:
  /// From the surest.
  enum class Basis { app_label, catalogue_name, short_label, pid };
  struct Found {
    const obd::Signal* signal = nullptr;
    Basis basis = Basis::app_label;
  };

  explicit SignalNames(obd::Catalogue catalogue) : catalogue_(std::move(catalogue)) {}

  std::optional<Found> find(const NameAndUnit& name);

 private:
  void index();
  const obd::Signal* find_by_pid(std::string_view name) const;

  obd::Catalogue catalogue_;
  /// Built at first use, which a native trace never comes to.
  std::map<std::string, Found, std::less<>> by_key_;
};

/// The unit that a log means, even where a code page has mangled its degree sign.
obd::Unit logged_unit(std::string_view spelling);

/// Whether a heading names the OBD port as its source, as "RPM *OBD" and "RPM (SAE)" do.
bool is_marked_as_obd(std::string_view heading);

}  // namespace app::traces
