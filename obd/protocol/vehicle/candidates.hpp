#pragma once

#include <deque>

#include "obd/protocol/vehicle/read_trials.hpp"

namespace obd {

/// Where a wanted signal is read.
struct Location {
  /// One of Signal::sources(), as it was found.
  struct Part {
    const Signal* signal = nullptr;
    Parameter parameter;
    std::optional<double> value;
    Time latency{};
  };

  /// That of the first part, if it has parts.
  Parameter parameter;
  /// The signal itself, or the equivalent that stands in for it.
  const Signal* read_as = nullptr;
  /// For a maker's signal: its parts without those that the car lacks, and the first value.
  std::vector<Part> parts;
  std::optional<double> value;
};

/// The places at which a car may have each wanted signal. Replies narrow them down to the one to
/// use.
class Candidates {
 public:
  /// Both must outlive it.
  Candidates(const Vehicle& vehicle, std::span<const Signal> wanted);

  /// The next that must be asked for alone, before anything can be polled.
  struct Question {
    Parameter parameter;
    /// It is a maker's read, or a part of a computed signal.
    bool is_trial = false;
  };
  std::optional<Question> next_question(const ReadTrials& trials);

  /// For a question that is no trial.
  void note_reading(const Parameter& asked, ByteView data, Ecu source);
  void note_failure(const Parameter& asked, bool is_absent);

  /// By wanted signal; nothing if the car lacks it.
  std::vector<std::optional<Location>> locations() const;
  /// Why the car lacks it, if there is more to say than that.
  const std::string& cause(std::size_t wanted) const { return wanted_[wanted].cause; }
  /// Of every candidate that is left.
  std::vector<const Location*> all() const;

 private:
  struct Candidate : Location {
    bool asked = false;
  };
  struct Wanted {
    /// The one to use is in front.
    std::deque<Candidate> candidates;
    std::string cause;
  };

  std::optional<Parameter> locate(const Signal& signal) const;
  void add(const Signal& way, Wanted& wanted) const;
  std::optional<Parameter> untried_read(const Signal& way, const ReadTrials& trials) const;
  void judge_first(Wanted& wanted, const ReadTrials& trials) const;

  const Vehicle* vehicle_;
  std::optional<int> model_year_;
  std::vector<Wanted> wanted_;
};

}  // namespace obd
