#pragma once

#include <functional>
#include <optional>

#include "app/pipeline/host/host_inputs.hpp"

namespace app::traces {

/// Adds the host's signals to a trace's events, from its own dates and pauses. In a pause that ends
/// a trip the car counts as parked, and they come in events of their own.
class HostSupply {
 public:
  /// Fills a cleared event; false at the end.
  using Reader = std::function<bool(lola::Event&)>;

  /// The rules must outlive it.
  HostSupply(const Rules& rules, host::Calendar calendar)
      : inputs_(rules), calendar_(std::move(calendar)) {}

  host::HostInputs& inputs() { return inputs_; }
  const host::HostInputs& inputs() const { return inputs_; }
  bool next(lola::Event& event, const Reader& read);

 private:
  bool beat_in_pause(lola::Event& event);

  host::HostInputs inputs_;
  host::Calendar calendar_;
  host::TripMeter trip_;
  /// The row that has been read, and waits for the events of the pause before it.
  std::optional<lola::Event> waiting_;
  std::optional<base::Time> last_reading_;
  base::Time next_beat_{};
};

}  // namespace app::traces
