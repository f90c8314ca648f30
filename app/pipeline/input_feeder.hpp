#pragma once

#include <cstdint>
#include <vector>

#include "app/pipeline/program.hpp"
#include "app/samples/samples.hpp"

namespace app {

/// Turns samples into the rules' events, in the units and types of their inputs.
class InputFeeder {
 public:
  /// The program must outlive it.
  explicit InputFeeder(const Program& program);

  /// The event is valid until the next call.
  const lola::Event& event_of(const Samples& samples) {
    event_.time = samples.time;
    if (copied_ > 0) {
      event_.assign_first(copied_, samples);
    } else {
      route_each(samples);
    }
    return event_;
  }
  const lola::Event& latest() const { return event_; }

 private:
  struct Route {
    enum class Kind : std::uint8_t { none, as_it_is, converted };

    Kind kind = Kind::none;
    lola::InputId input{};
  };

  void route_each(const Samples& samples);
  void convert(const Samples& samples, SignalId signal, lola::InputId input);

  const Program* program_;
  /// By signal.
  std::vector<Route> routes_;
  /// The number of inputs, if each takes the sample of its own position as it is, and else 0.
  std::size_t copied_ = 0;
  lola::Event event_;
};

}  // namespace app
