#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/time.hpp"

namespace obd {

/// The model years in which a signal applies, as OBDb states them.
struct ModelYears {
  /// Both are included. Unless `from` is the earlier, it is the years outside that count.
  std::optional<int> from;
  std::optional<int> to;
  std::vector<int> also;
  /// The same read means something else in other years, so it cannot be tried at a guess.
  bool contested = false;

  bool include(std::optional<int> year) const;

  bool operator==(const ModelYears&) const = default;
};

/// What a user's file says about a signal, beyond how to read it.
struct ProfileEntry {
  /// The common name that it claims, as "state_of_charge"; may be empty.
  std::string claim;
  /// The claim was made from its description.
  bool claim_is_guess = false;
  /// How often it is worth reading.
  std::optional<base::Time> period;
  std::optional<ModelYears> years;
  bool experimental = false;
  /// The file would have the ECU enter a diagnostic session first, which is never done.
  bool wants_session = false;
  /// Its bounds are only the ends of a gauge, and so do not bind a common name.
  bool bounds_are_a_gauge = false;
  /// Its name counts in any letter case.
  bool any_case = false;

  bool operator==(const ProfileEntry&) const = default;
};

}  // namespace obd
