#pragma once

#include <optional>
#include <string>
#include <vector>

#include "obd/protocol/services/exchange.hpp"

namespace obd {

/// What became of the attempts in one round, and what that says about the cause.
class AttemptLog {
 public:
  void note_failure(const Request& request, const Reply& reply);
  void note_lost_link(const Attempt& attempt);

  bool has_heard_an_ecu() const { return !refusal_.empty(); }
  /// The adapter has gone through a search, and said that it found nothing.
  bool search_works() const { return search_works_; }

  /// For the user: the likely cause, and what was tried. `charging` is the voltage at the port, if
  /// it is that of a running engine.
  std::string explain(std::optional<double> charging) const;

 private:
  struct Entry {
    Attempt::Way way;
    std::string result;
    std::vector<Protocol> protocols;
  };

  void add(const Attempt& attempt, const std::string& result);
  std::string cause(std::optional<double> charging) const;

  std::vector<Entry> entries_;
  std::vector<Attempt> noted_;
  std::string refusal_;
  std::string makers_error_;
  bool asked_makers_own_ = false;
  bool unreadable_ = false;
  bool reached_the_bus_ = false;
  bool search_works_ = false;
};

}  // namespace obd
