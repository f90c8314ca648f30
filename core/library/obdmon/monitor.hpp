#pragma once

#include <chrono>
#include <concepts>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

/// RTLola rules that choose which sensors to read, for any sensors. docs/library.md has an example.
namespace obdmon {

/// Since the monitor started, on a clock of the caller's that never goes back.
using Time = std::chrono::nanoseconds;

/// A value of any RTLola type: `true`, `3`, `2.5`, `"text"` or `Value::Tuple{48.1, 11.6}`.
struct Value {
  using Tuple = std::vector<Value>;
  /// Floats and fixed-point numbers are doubles, and Bytes are strings. The monostate is no value.
  using Data =
      std::variant<std::monostate, bool, std::int64_t, std::uint64_t, double, std::string, Tuple>;

  Value() = default;
  template <typename Held>
    requires(!std::same_as<Held, Value> && std::constructible_from<Data, Held>)
  Value(Held held) : data(std::move(held)) {}

  bool operator==(const Value&) const = default;

  Data data;
};

/// Values by the names of their inputs. An integer also serves for a float, and NaN is no value.
using Readings = std::map<std::string, Value>;

/// Faults in the rules. what() shows them all, each with its place, source line and hint.
class SpecError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Options {
  /// How errors name the rules, as a file's name would.
  std::string name = "spec";
  /// Transfers a second that the sensors' bus allows, from 0.001 to 1,000,000.
  double budget = 10;
  /// How many inputs one transfer can read.
  std::size_t inputs_per_transfer = 1;
  /// One of those in docs/scheduling.md. If it is empty, the annotations decide.
  std::string policy;
  /// New values for constants, as RTLola literals.
  std::map<std::string, std::string> constants;
  /// Inputs that are never requested, because their values come through push().
  std::set<std::string> pushed;
};

/// Inputs to read together. They take more than one transfer where a rule needs them all at once.
struct Request {
  /// When to read them. It can lie a moment ahead, to land just after a verdict should change.
  Time due{};
  std::vector<std::string> inputs;
};

/// A trigger whose condition holds. It fires at every evaluation for as long as it does.
struct Firing {
  Time time{};
  /// Its `name` tag, or else `trigger_0`, `trigger_1`...
  std::string rule;
  std::string message;
  /// Of the instance, for a trigger with parameters.
  std::vector<Value> parameters;
};

/// Compiled rules, their evaluator and their scheduler. It has no clock and no thread, and does no
/// input or output. Use each from one thread at a time.
///
/// Readings of an unknown input or of the wrong type throw std::invalid_argument, and calls out of
/// order throw std::logic_error. Such a call changes nothing.
class Monitor {
 public:
  /// Compiles the text. Throws SpecError, and std::invalid_argument for faulty options.
  explicit Monitor(std::string_view spec, const Options& options = {});
  Monitor(Monitor&&) noexcept;
  Monitor& operator=(Monitor&&) noexcept;
  ~Monitor();

  /// The earliest time for the next request; it may lie in the past. Nothing if no input is polled.
  [[nodiscard]] std::optional<Time> next_request_due() const;
  /// What to read next. One answer() must follow before the next request.
  [[nodiscard]] Request request(Time now);
  /// Ends the request with what it has read. Leave out the inputs that failed.
  std::vector<Firing> answer(Time now, const Readings& readings);

  /// Evaluates values that came unasked, at any moment.
  std::vector<Firing> push(Time now, const Readings& readings);
  /// When a periodic stream is next due, if there is one.
  [[nodiscard]] std::optional<Time> next_deadline() const;
  /// Evaluates the periodic streams up to that time. answer() and push() do so too.
  std::vector<Firing> advance(Time now);

  /// Of an input, or of an output without parameters. Nothing before its first value.
  [[nodiscard]] std::optional<Value> latest(std::string_view stream) const;
  /// What has kept rules from seeing since the last call, in sentences: a deadline that the budget
  /// cannot keep, a starved input, an undefined result, or a stream at its cap of instances.
  std::vector<std::string> take_warnings();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace obdmon
