#include "core/lola/eval/windows/local_windows.hpp"

#include <algorithm>
#include <vector>

namespace lola::eval {
namespace {

/// For readers that each follow one instance of the target all their life, since they name it by
/// their parameters or by literals.
class FollowerWindows final : public WindowSet {
 public:
  explicit FollowerWindows(const Context& context)
      : WindowSet(context),
        target_(context.target),
        readers_(*context.reader.instances()),
        cap_(context.reader.instances()->cap()),
        cycle_(context.cycle),
        index_(context.target.key_shape(), context.storage),
        key_(context.storage.owning(context.target.key_shape())) {
    plan_key(context);
    context.reader.instances()->attach([this](Record& reader) { follow(reader); },
                                       [this](Record& reader) { leave(reader); },
                                       index_.bytes_per_key() + 12 * sizeof(void*));
    if (!context.arguments.empty()) {
      target_.instances()->attach([this](Record& target) { restart(target); }, {}, 0);
    }
  }

  void add(const Record& target) override {
    for (const std::uint32_t reader : followers_of(target)) {
      followers_[reader].state.add(target.value);
    }
  }
  std::uint64_t most_instances() const override { return cap_; }

 private:
  struct Follower {
    WindowState state;
    Time born{};
    std::uint32_t group = 0;
    std::size_t place = 0;
  };
  /// A cell of the reader's key that is one of the target's.
  struct KeyCell {
    std::size_t from = 0;
    std::size_t to = 0;
  };

  WindowState* find(const Cell*, const Record& reader) override {
    return &followers_[reader.number].state;
  }

  void copy_states(const WindowSet& set) override {
    const auto& earlier = dynamic_cast<const FollowerWindows&>(set);
    for (const Record* reader : readers_.live()) {
      if (const Record* counterpart = earlier.readers_.find(reader->key)) {
        followers_[reader->number].state.take_over(earlier.followers_[counterpart->number].state);
      }
    }
  }

  /// Writes the literals into key_, and notes where the rest comes from.
  void plan_key(const Context& context) {
    const Output& reader = context.spec[context.spec[context.window].reader];
    std::size_t to = 0;
    for (const ExprId id : context.arguments) {
      const Expr& argument = context.spec[id];
      const std::size_t width = shape_of(argument.type).size();
      if (const auto* parameter = argument.as<expr::Parameter>()) {
        const std::size_t from = parameter_offset(reader, parameter->position);
        for (std::size_t i = 0; i < width; ++i) {
          key_cells_.push_back({from + i, to + i});
        }
      } else {
        write_value(argument.type, argument.as<expr::Literal>()->value, key_ + to);
      }
      to += width;
    }
  }

  std::span<const std::uint32_t> followers_of(const Record& target) const {
    const std::uint32_t group = index_.find(target.key);
    return group == KeyIndex::missing ? std::span<const std::uint32_t>() : groups_[group];
  }

  void follow(const Record& reader) {
    for (const KeyCell& cell : key_cells_) {
      store(target_.key_shape()[cell.to], reader.key[cell.from], key_[cell.to]);
    }
    while (reader.number >= followers_.size()) {
      followers_.push_back({WindowState(plan(), cap_ == 1)});
    }
    Follower& follower = followers_[reader.number];
    follower.born = reader.born;
    follower.state.restart(reader.born);
    follower.group = index_.find(key_);
    if (follower.group == KeyIndex::missing) {
      follower.group = index_.insert(key_);
    }
    std::vector<std::uint32_t>& group = item_for(groups_, follower.group);
    follower.place = group.size();
    group.push_back(reader.number);

    if (const Record& target = target_.find(key_); target.is_fresh(cycle_.stamp)) {
      follower.state.add(target.value);
    }
  }

  void leave(const Record& reader) {
    const Follower& follower = followers_[reader.number];
    std::vector<std::uint32_t>& group = groups_[follower.group];
    followers_[group.back()].place = follower.place;
    group[follower.place] = group.back();
    group.pop_back();
    if (group.empty()) {
      index_.erase(follower.group);
    }
  }

  void restart(const Record& target) {
    for (const std::uint32_t reader : followers_of(target)) {
      followers_[reader].state.restart(followers_[reader].born);
    }
  }

  StreamState& target_;
  const Instances& readers_;
  std::size_t cap_;
  const Cycle& cycle_;
  /// From a target's key to the group of readers that follow it.
  KeyIndex index_;
  std::vector<std::vector<std::uint32_t>> groups_;
  /// By the reader's number.
  std::vector<Follower> followers_;
  Cell* key_;
  std::vector<KeyCell> key_cells_;
};

/// For readers that compute which instance they read, and so need a window on every one. The
/// instance cap holds for the pairs whose windows have samples.
class PairWindows final : public WindowSet {
 public:
  explicit PairWindows(const Context& context)
      : WindowSet(context),
        targets_(*context.target.instances()),
        readers_(*context.reader.instances()),
        reader_id_(context.spec[context.window].reader),
        cycle_(context.cycle),
        target_cells_(context.target.key_shape().size()),
        index_(pair_shape(context.target.key_shape()), context.storage),
        key_(context.storage.borrowing(target_cells_ + 1)) {
    readers_.attach([this](Record& reader) { welcome(reader); }, {}, 2 * sizeof(std::uint64_t));
    targets_.attach([this](Record& target) { restart(target); }, {}, index_.bytes_per_key());
  }

  void add(const Record& target) override {
    for (const Record* reader : readers_.live()) {
      add(target, *reader);
    }
  }
  std::uint64_t most_instances() const override { return targets_.cap(); }

 private:
  struct Pair {
    WindowState state;
    bool in_use = false;
  };

  static Shape pair_shape(Shape target_key) {
    target_key.push_back(CellKind::unsigned_integer);
    return target_key;
  }

  /// Leaves the pair's key in key_.
  WindowState* find(const Cell* target_key, const Record& reader) override {
    std::copy_n(target_key, target_cells_, key_);
    key_[target_cells_].slot = Slot::of(serials_[reader.number]);
    const std::uint32_t number = index_.find(key_);
    return number == KeyIndex::missing ? nullptr : &pairs_[number].state;
  }

  void copy_states(const WindowSet& set) override {
    const auto& earlier = dynamic_cast<const PairWindows&>(set);
    last_serial_ = earlier.last_serial_;
    for (const Record* reader : readers_.live()) {
      const Record* counterpart = earlier.readers_.find(reader->key);
      serials_[reader->number] =
          counterpart != nullptr ? earlier.serials_[counterpart->number] : ++last_serial_;
    }
    index_.assign(earlier.index_);
    for (const Pair& pair : earlier.pairs_) {
      pairs_.push_back({WindowState(plan(), false), pair.in_use});
      pairs_.back().state.take_over(pair.state);
    }
    sweep_at_ = std::min(earlier.sweep_at_, targets_.cap());
  }

  void add(const Record& target, const Record& reader) {
    WindowState* state = find(target.key, reader);
    if (state == nullptr) {
      state = open(reader);
    }
    if (state != nullptr) {
      state->add(target.value);
    } else {
      cycle_.report_cap(reader_id_);
    }
  }

  WindowState* open(const Record& reader) {
    if (index_.size() >= sweep_at_ && swept_ != cycle_.stamp) {
      drop_spent();
    }
    if (index_.size() >= targets_.cap()) {
      return nullptr;
    }
    const std::uint32_t number = index_.insert(key_);
    if (number == pairs_.size()) {
      pairs_.push_back({WindowState(plan(), false)});
    }
    pairs_[number].in_use = true;
    pairs_[number].state.restart(reader.born);
    return &pairs_[number].state;
  }

  void drop_spent() {
    for (std::uint32_t number = 0; number < pairs_.size(); ++number) {
      if (pairs_[number].in_use && pairs_[number].state.is_spent()) {
        pairs_[number].in_use = false;
        index_.erase(number);
      }
    }
    swept_ = cycle_.stamp;
    sweep_at_ = std::min(std::max(2 * index_.size(), pairs_.size()), targets_.cap());
  }

  void welcome(const Record& reader) {
    item_for(serials_, reader.number) = ++last_serial_;
    for (const Record* target : targets_.live()) {
      if (target->is_fresh(cycle_.stamp)) {
        add(*target, reader);
      }
    }
  }

  void restart(const Record& target) {
    for (const Record* reader : readers_.live()) {
      if (WindowState* state = find(target.key, *reader)) {
        state->restart(reader->born);
      }
    }
  }

  Instances& targets_;
  Instances& readers_;
  OutputId reader_id_;
  Cycle& cycle_;
  std::size_t target_cells_;
  /// A pair's key is the target's and the reader's serial, which no later reader will have.
  KeyIndex index_;
  Cell* key_;
  std::vector<std::uint64_t> serials_;
  std::uint64_t last_serial_ = 0;
  std::vector<Pair> pairs_;
  std::size_t sweep_at_ = 1;
  Stamp swept_ = never;
};

}  // namespace

std::unique_ptr<WindowSet> make_local_windows(const WindowSet::Context& context) {
  const bool fixed = std::ranges::all_of(context.arguments, [&](ExprId id) {
    const Expr& argument = context.spec[id];
    return argument.as<expr::Parameter>() != nullptr || argument.as<expr::Literal>() != nullptr;
  });
  if (fixed) {
    return std::make_unique<FollowerWindows>(context);
  }
  return std::make_unique<PairWindows>(context);
}

}  // namespace lola::eval
