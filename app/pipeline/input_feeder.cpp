#include "app/pipeline/input_feeder.hpp"

#include <algorithm>

namespace app {

InputFeeder::InputFeeder(const Program& program)
    : program_(&program), routes_(program.wanted.size()), event_(program.spec()) {
  for (const SignalId signal : program.wanted.ids()) {
    if (const std::optional<lola::InputId> input = program.inputs[lola::index(signal)]) {
      const lola::Type& type = program.spec()[*input].type;
      const Binding* binding = program.binding(signal);
      const bool is_plain = (type.is_number() || type.kind == lola::TypeKind::boolean) &&
                            type.kind == program.wanted[signal].type.kind &&
                            (binding == nullptr || binding->convert == obd::Conversion{});
      routes_[lola::index(signal)] = {is_plain ? Route::Kind::as_it_is : Route::Kind::converted,
                                      *input};
    }
  }

  const std::size_t inputs = program.spec().inputs.size();
  const auto is_copied = [&](lola::InputId input) {
    const Route route = routes_[lola::index(input)];
    return route.kind == Route::Kind::as_it_is && route.input == input;
  };
  if (inputs <= routes_.size() && inputs < lola::Event::inputs_per_word &&
      std::ranges::all_of(program.spec().input_ids(), is_copied)) {
    copied_ = inputs;
  }
}

void InputFeeder::route_each(const Samples& samples) {
  event_.clear();
  samples.for_each_input([&](SignalId signal) {
    const Route route = routes_[lola::index(signal)];
    if (route.kind == Route::Kind::as_it_is) [[likely]] {
      event_.set_scalar(route.input, samples.scalar(signal));
    } else if (route.kind == Route::Kind::converted) {
      convert(samples, signal, route.input);
    }
  });
}

void InputFeeder::convert(const Samples& samples, SignalId signal, lola::InputId input) {
  const Binding* binding = program_->binding(signal);
  if (samples.kind(signal) == lola::TypeKind::string) {
    event_.set_text(input, std::get<std::string>(samples.compound(signal).data));
  } else if (binding == nullptr) {
    event_.set(input, samples.compound(signal));
  } else {
    event_.set(input, input_value(*binding, program_->spec()[input].type, *samples.number(signal)));
  }
}

}  // namespace app
