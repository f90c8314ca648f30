#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "app/commands/compare/delays.hpp"
#include "app/commands/compare/trial.hpp"

namespace app::compare {

/// How one policy did over all drives.
struct Score {
  schedule::Policy policy{};
  Delays delays;
  /// By trigger.
  std::vector<Delays> rule_delays;
  std::uint64_t requests = 0;
  /// The requests that asked for each of Comparison::signals().
  std::vector<std::uint64_t> signal_requests;
  /// The sum over the drives of each of Comparison::totals().
  std::vector<double> totals;
};

/// An output that adds up, and what it truly comes to over all drives.
struct Total {
  std::string name;
  double truth = 0;
};

/// One signal around the start of an episode, and what each policy did meanwhile.
struct Excerpt {
  struct Lane {
    std::vector<Time> polls;
    std::optional<Time> noticed;
  };

  Episode episode;
  std::string drive;
  Binding binding;
  Time from{};
  Time to{};
  /// At each truth_step from `from` on, in the binding's unit.
  std::vector<double> values;
  /// In the order of the scores.
  std::vector<Lane> lanes;
};

/// Tries several policies on the same drives.
class Comparison {
 public:
  /// The program has a plan, and every input of its rules is a signal or the clock.
  Comparison(const Program& program, std::span<const schedule::Policy> policies,
             obd::LinkOptions link);

  void add_drive(const std::string& name, const obd::sim::Setup& setup);

  const Rules& rules() const { return programs_.front()->rules; }
  const obd::LinkOptions& link() const { return link_; }
  std::span<const obd::Signal> signals() const { return signals_; }
  std::span<const std::string> drives() const { return drives_; }
  Time duration() const { return duration_; }
  std::span<const Score> scores() const { return scores_; }
  std::span<const Total> totals() const { return totals_; }
  /// For each of the first rules to have an episode, its first after the policies have settled.
  std::span<const Excerpt> excerpts() const { return excerpts_; }

 private:
  void add_trial(const Trial& trial, std::span<const Episode> episodes, Score& score) const;
  void take_excerpt(const Episode& episode, const obd::sim::Drive& drive,
                    std::span<const Trial> trials);

  obd::LinkOptions link_;
  std::vector<obd::Signal> signals_;
  std::vector<std::shared_ptr<const Program>> programs_;
  std::vector<std::string> drives_;
  Time duration_{};
  std::vector<Score> scores_;
  std::vector<Total> totals_;
  std::vector<Excerpt> excerpts_;
};

}  // namespace app::compare
