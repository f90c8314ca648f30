#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "obd/link/events.hpp"
#include "obd/loop/loop.hpp"

namespace obd {

/// A source whose values come unasked, as a receiver's do. It shares the link's loop.
class PushSource : public Source {
 public:
  /// A wanted signal has stopped coming.
  struct Outage {
    WantedIndex signal = 0;
    std::string cause;
  };

  /// As in PushedValue::source.
  virtual std::string_view name() const = 0;
  /// The list that the link is given. It sends those signals that name it as their origin.
  virtual void want(std::span<const Signal> signals) = 0;
  /// The values that arrived together, as of the loop's present time.
  virtual std::vector<Sample> take_samples() = 0;
  virtual std::vector<Outage> take_outages() { return {}; }
};

}  // namespace obd
