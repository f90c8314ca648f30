#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "core/lola/analysis/spec.hpp"

namespace lola {

/// Tells the streams of different specs apart by what they compute. Two outputs have one
/// fingerprint if they have the same types, pacings, expressions and windows, and so have all
/// streams behind them. Names, tags, the order of the text and other rules play no part.
///
/// Fingerprints are the same in every process and on every machine.
struct Fingerprints {
  /// What find_counterparts() needs besides, to choose among outputs with one fingerprint.
  struct Context {
    /// Of its source; empty if it has none.
    std::string file;
    /// As written, or the `name` tag of a trigger. A hidden stream has that of its owner.
    std::string name;
    bool hidden = false;
    /// See Output::stands_alone.
    bool stands_alone = false;
    /// What it reads directly. Outputs with one fingerprint list theirs in the same order.
    std::vector<OutputId> reads;
    std::vector<WindowId> windows;
  };

  /// By InputId.
  std::vector<std::uint64_t> inputs;
  /// Both by OutputId.
  std::vector<std::uint64_t> outputs;
  std::vector<Context> contexts;
};

/// An input's fingerprint comes from its type and its identity. There is one identity for each
/// input, no two alike, and it should hold whatever gives the values their meaning, such as a unit.
Fingerprints fingerprints_of(const Spec& spec, std::span<const std::string> input_identities);

}  // namespace lola
