#pragma once

#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "core/lola/analysis/compile.hpp"
#include "core/lola/eval/monitor.hpp"

namespace lola::test {

inline Spec compiled(const std::string& text) {
  const Source source{"test.lola", text};
  Compilation compilation = compile(source);
  if (!compilation.spec) {
    throw std::runtime_error(render(compilation.diagnostics, {&source, 1}));
  }
  return std::move(*compilation.spec);
}

inline Value whole(std::int64_t number) {
  return {number};
}

/// A monitor that is fed by name, and notes all but values as short lines.
class Rig : public Observer {
 public:
  using Inputs = std::vector<std::pair<std::string, Value>>;
  using Lines = std::vector<std::string>;

  explicit Rig(const std::string& text, const MonitorOptions& options = {})
      : spec(compiled(text)), monitor(spec, options) {}

  /// Both return the lines that it caused.
  Lines feed(Time time, const Inputs& inputs) {
    Event event(spec);
    event.time = time;
    for (const auto& [name, value] : inputs) {
      event.set(spec.find_input(name).value(), value);
    }
    monitor.accept(event, *this);
    return std::exchange(lines_, {});
  }
  Lines advance(Time time) {
    monitor.advance(time, *this);
    return std::exchange(lines_, {});
  }

  std::optional<Value> latest(const std::string& output) const {
    return monitor.latest(spec.find_output(output).value());
  }
  std::optional<double> number(const std::string& output) const {
    return monitor.latest_number(spec.find_output(output).value());
  }

  void fired(Time time, std::size_t trigger, Params params, std::string_view) override {
    last_firing = time;
    note("fired", trigger, params);
  }
  bool ceased(Time, std::size_t trigger, Params params) override {
    note("ceased", trigger, params);
    return keeps_episodes;
  }
  void closed(Time, std::size_t trigger, Params params) override {
    note("closed", trigger, params);
  }
  void undefined(Time, OutputId output) override {
    lines_.push_back("undefined " + spec[output].name);
  }
  void cap_reached(Time, OutputId output) override { lines_.push_back("cap " + spec[output].name); }

  Spec spec;
  Monitor monitor;
  bool keeps_episodes = false;
  Time last_firing{};

 private:
  void note(const std::string& what, std::size_t trigger, Params params) {
    lines_.push_back(what + " " + std::to_string(trigger));
    for (const Value& param : params) {
      lines_.back() += " " + to_string(param);
    }
  }

  Lines lines_;
};

}  // namespace lola::test
