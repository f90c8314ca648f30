#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/lola/eval/observer.hpp"

namespace app {

/// An alert from being raised to being cleared.
struct Episode {
  lola::Time raised{};
  lola::Time last_fired{};
  /// Since when its rule has not held.
  std::optional<lola::Time> ceased;
  /// Of the first firing.
  std::string message;
  /// The id under which it was raised.
  std::string vehicle;
  /// It comes from a memory, so it was raised before this run.
  bool is_restored = false;
};

/// Any strict order of instances. It takes spans, so that a look-up copies nothing.
struct ParamsOrder {
  using is_transparent = void;  // NOLINT(readability-identifier-naming): the standard's name

  bool operator()(lola::Params left, lola::Params right) const;
};

/// The open episodes of one rule, by instance.
using Episodes = std::map<std::vector<lola::Value>, Episode, ParamsOrder>;

}  // namespace app
