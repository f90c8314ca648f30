#include "core/lola/eval/windows/instance_tree.hpp"

#include <bit>
#include <vector>

#include "core/lola/eval/windows/aggregates.hpp"

namespace lola::eval {
namespace {

/// A binary tree in an array: node n joins 2n and 2n + 1, and the second half has a leaf for each
/// instance number.
template <class Aggregate>
class Tree final : public InstanceTree {
 public:
  Tree(Aggregate aggregate, Instances& instances) : aggregate_(aggregate) {
    instances.attach([this](Record& record) { make_room(record.number); },
                     [this](Record& record) { set(record.number, {}); }, 4 * sizeof(Run));
  }

  void update(const Record& record) override {
    set(record.number, {1, aggregate_.lift(record.value, {})});
  }

  Reading read() override {
    if (all_changed_) {
      for (std::size_t node = leaves() - 1; node > 0; --node) {
        refresh(node);
      }
    } else {
      for (const std::size_t leaf : changed_) {
        for (std::size_t node = leaf / 2; node > 0; node /= 2) {
          refresh(node);
        }
      }
    }
    all_changed_ = false;
    changed_.clear();
    return aggregate_.read(nodes_[1]);
  }

 private:
  using Run = aggregates::RunOf<Aggregate>;

  std::size_t leaves() const { return nodes_.size() / 2; }

  void refresh(std::size_t node) {
    nodes_[node] = aggregates::join(aggregate_, nodes_[2 * node], nodes_[2 * node + 1]);
  }

  void set(std::size_t number, const Run& run) {
    nodes_[leaves() + number] = run;
    if (changed_.size() < changed_.capacity()) {
      changed_.push_back(leaves() + number);
    } else {
      all_changed_ = true;
    }
  }

  void make_room(std::size_t number) {
    const std::size_t old_leaves = leaves();
    if (number < old_leaves) {
      return;
    }
    nodes_.resize(2 * std::bit_ceil(number + 1));
    std::copy_n(&nodes_[old_leaves], old_leaves, &nodes_[leaves()]);
    all_changed_ = true;
    // Past this many paths to the root, it is quicker to refresh every node.
    changed_.reserve(leaves() / std::bit_width(leaves()));
  }

  Aggregate aggregate_;
  std::vector<Run> nodes_ = std::vector<Run>(2);
  std::vector<std::size_t> changed_;
  bool all_changed_ = false;
};

}  // namespace

std::unique_ptr<InstanceTree> make_instance_tree(Aggregation kind, StreamState& stream) {
  return aggregates::with_aggregate(
      kind, stream.type(),
      [&]<class Aggregate>(Aggregate aggregate) -> std::unique_ptr<InstanceTree> {
        return std::make_unique<Tree<Aggregate>>(aggregate, *stream.instances());
      });
}

}  // namespace lola::eval
