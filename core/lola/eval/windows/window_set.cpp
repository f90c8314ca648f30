#include "core/lola/eval/windows/window_set.hpp"

#include <list>
#include <vector>

#include "core/lola/eval/windows/local_windows.hpp"

namespace lola::eval {
namespace {

/// Over a stream without parameters.
class SingleWindow final : public WindowSet {
 public:
  explicit SingleWindow(const Context& context) : WindowSet(context), state_(plan(), true) {
    // Time would empty a sliding window, but nothing else would empty a discrete one.
    Instances* targets = context.target.instances();
    if (targets != nullptr && plan().is_discrete()) {
      targets->attach([this](Record&) { state_.restart(); }, {}, 0);
    }
  }

  void add(const Record& target) override { state_.add(target.value); }
  std::uint64_t most_instances() const override { return 1; }

 private:
  WindowState* find(const Cell*, const Record&) override { return &state_; }

  void copy_states(const WindowSet& earlier) override {
    state_.take_over(dynamic_cast<const SingleWindow&>(earlier).state_);
  }

  WindowState state_;
};

/// One for each instance of the target. It outlives the instance until its samples have left it, a
/// new instance of that name starts it afresh, or the cap is reached by such orphans alone.
class TargetWindows final : public WindowSet {
 public:
  explicit TargetWindows(const Context& context)
      : WindowSet(context),
        targets_(*context.target.instances()),
        index_(context.target.key_shape(), context.storage),
        cap_(context.target.instances()->cap()),
        reader_(context.spec[context.window].reader),
        cycle_(context.cycle) {
    const std::size_t bookkeeping = 2 * (index_.bytes_per_key() + 8 * sizeof(void*));
    context.target.instances()->attach([this](Record& target) { adopt(target); },
                                       [this](Record& target) { orphan(target); }, bookkeeping);
  }

  void add(const Record& target) override {
    windows_[by_target_[target.number]].state.add(target.value);
  }
  std::uint64_t most_instances() const override { return 2 * cap_; }

 private:
  using Numbers = std::list<std::uint32_t>;

  struct Entry {
    WindowState state;
    /// In orphans_ or in others_.
    Numbers::iterator place;
  };

  WindowState* find(const Cell* target_key, const Record&) override {
    const std::uint32_t number = index_.find(target_key);
    return number == KeyIndex::missing ? nullptr : &windows_[number].state;
  }

  void copy_states(const WindowSet& set) override {
    const auto& earlier = dynamic_cast<const TargetWindows&>(set);
    for (const Record* target : targets_.live()) {
      if (const std::uint32_t number = earlier.index_.find(target->key);
          number != KeyIndex::missing) {
        windows_[by_target_[target->number]].state.take_over(earlier.windows_[number].state);
      }
    }
    for (const std::uint32_t number : earlier.orphans_) {
      if (const Cell* key = earlier.index_.key(number); index_.find(key) == KeyIndex::missing) {
        const std::uint32_t own = insert(key);
        Entry& entry = windows_[own];
        entry.state.take_over(earlier.windows_[number].state);
        orphans_.splice(orphans_.end(), others_, entry.place);
      }
    }
  }

  /// Its entry is among others_.
  std::uint32_t insert(const Cell* key) {
    const std::uint32_t number = index_.insert(key);
    if (number == windows_.size()) {
      windows_.push_back({WindowState(plan(), false), others_.insert(others_.end(), number)});
    }
    return number;
  }

  void adopt(const Record& target) {
    std::uint32_t number = index_.find(target.key);
    if (number != KeyIndex::missing) {
      others_.splice(others_.end(), orphans_, windows_[number].place);
    } else {
      drop_orphans();
      number = insert(target.key);
    }
    windows_[number].state.restart();
    item_for(by_target_, target.number) = number;
  }

  void orphan(const Record& target) {
    orphans_.splice(orphans_.end(), others_, windows_[by_target_[target.number]].place);
  }

  void drop_orphans() {
    while (!orphans_.empty()) {
      if (!plan().is_discrete() && !windows_[orphans_.front()].state.is_spent()) {
        if (orphans_.size() <= cap_) {
          return;
        }
        cycle_.report_cap(reader_);
      }
      index_.erase(orphans_.front());
      others_.splice(others_.end(), orphans_, orphans_.begin());
    }
  }

  const Instances& targets_;
  KeyIndex index_;
  std::size_t cap_;
  OutputId reader_;
  Cycle& cycle_;
  /// By their number in the index.
  std::vector<Entry> windows_;
  std::vector<std::uint32_t> by_target_;
  /// Oldest first.
  Numbers orphans_;
  Numbers others_;
};

}  // namespace

Reading WindowSet::read(const Cell* target_key, const Record& reader) {
  if (WindowState* state = find(target_key, reader)) {
    return state->read();
  }
  const bool filled = !plan_.is_discrete() && plan_.is_filled(plan_.now(), reader.born.count());
  return plan_.is_exact() && !filled ? Reading{} : plan_.empty_reading();
}

void WindowSet::take_over(const WindowSet& earlier) {
  plan_.take_over(earlier.plan_);
  copy_states(earlier);
}

std::unique_ptr<WindowSet> make_window_set(const WindowSet::Context& context) {
  const Window& window = context.spec[context.window];
  if (window.kind == WindowKind::sliding && window.pacing.kind == PacingKind::local) {
    return make_local_windows(context);
  }
  if (context.arguments.empty()) {
    return std::make_unique<SingleWindow>(context);
  }
  return std::make_unique<TargetWindows>(context);
}

}  // namespace lola::eval
