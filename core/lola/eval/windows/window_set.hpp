#pragma once

#include <cstdint>
#include <memory>

#include "core/lola/eval/state/stream_state.hpp"
#include "core/lola/eval/windows/window_state.hpp"

namespace lola::eval {

/// All instances of one `aggregate(over...)`: one for each instance of its target, and on a local
/// clock for each instance of its reader too.
class WindowSet {
 public:
  struct Context {
    const Spec& spec;
    WindowId window;
    /// Those that name the target's instance where it is read.
    const std::vector<ExprId>& arguments;
    StreamState& target;
    StreamState& reader;
    Storage& storage;
    Cycle& cycle;
  };

  explicit WindowSet(const Context& context) : plan_(context.spec, context.window, context.cycle) {}
  WindowSet(const WindowSet&) = delete;
  WindowSet& operator=(const WindowSet&) = delete;
  virtual ~WindowSet() = default;

  /// Call for every new value of the target.
  virtual void add(const Record& target) = 0;
  /// `reader` is a blank record unless the clock is local.
  Reading read(const Cell* target_key, const Record& reader);

  /// An `over_exactly` window counts from now.
  void begin() { plan_.begin(); }
  /// Copies an equal window, once its target and its reader have their instances.
  void take_over(const WindowSet& earlier);

  const WindowPlan& plan() const { return plan_; }
  /// How many instances it may have.
  virtual std::uint64_t most_instances() const = 0;

 private:
  /// Null if it has had no sample.
  virtual WindowState* find(const Cell* target_key, const Record& reader) = 0;
  /// `earlier` is of the same class.
  virtual void copy_states(const WindowSet& earlier) = 0;

  WindowPlan plan_;
};

std::unique_ptr<WindowSet> make_window_set(const WindowSet::Context& context);

}  // namespace lola::eval
