#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include "core/base/value.hpp"
#include "core/lola/analysis/ids.hpp"
#include "core/lola/eval/event.hpp"

namespace lola {

/// What tells one instance from another. Empty for a stream without parameters.
using Params = std::span<const Value>;

/// Hears what a Monitor finds, while it evaluates a cycle. The arguments last only for the call.
/// A call may read the monitor, whose inputs hold what the cycle saw, but must not move it on.
class Observer {
 public:
  virtual ~Observer() = default;

  /// Every firing. `trigger` is its position in Spec::triggers.
  virtual void fired(Time, std::size_t /*trigger*/, Params, std::string_view /*message*/) {}
  /// A trigger that has fired was evaluated and holds no longer; never for missing or undefined
  /// data. Return true to keep the episode open, and so hear of the next such evaluation too.
  virtual bool ceased(Time, std::size_t /*trigger*/, Params) { return false; }
  /// A trigger's instance was closed while its episode was open.
  virtual void closed(Time, std::size_t /*trigger*/, Params) {}

  /// Every new value of an input, or of an output that is neither hidden nor a trigger. Only
  /// with MonitorOptions::report_values.
  virtual void updated(Time, StreamId, Params, const Value&) {}

  /// The stream got no value, because of a NaN or an integer division by zero in its own
  /// expressions. The streams that then read it get none either, and are not reported.
  virtual void undefined(Time, OutputId) {}
  /// An instance was not spawned, because the stream has MonitorOptions::instance_cap of them.
  virtual void cap_reached(Time, OutputId) {}
};

}  // namespace lola
