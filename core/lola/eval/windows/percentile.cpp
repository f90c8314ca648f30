#include "core/lola/eval/windows/percentile.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <vector>

#include "core/base/wide.hpp"
#include "core/lola/eval/limits.hpp"
#include "core/lola/eval/values/decimal.hpp"
#include "core/lola/eval/values/shape.hpp"

namespace lola::eval {
namespace {

constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63U;

/// An unsigned integer that sorts as the number does.
std::uint64_t to_rank(CellKind kind, Slot number) {
  const auto bits = number.as<std::uint64_t>();
  if (kind == CellKind::unsigned_integer) {
    return bits;
  }
  return kind == CellKind::real && (bits & sign_bit) != 0 ? ~bits : bits ^ sign_bit;
}

Slot from_rank(CellKind kind, std::uint64_t rank) {
  if (kind == CellKind::unsigned_integer) {
    return Slot::of(rank);
  }
  return Slot::of(kind == CellKind::real && (rank & sign_bit) == 0 ? ~rank : rank ^ sign_bit);
}

/// The samples are split between two heaps whose tops meet at the percentile. A ring, in the order
/// of arrival, knows where in the heaps each one is.
class PercentileQueue final : public SampleQueue {
 public:
  PercentileQueue(int percent, const Type& sample)
      : percent_(static_cast<std::size_t>(percent)),
        kind_(kind_of(sample)),
        is_decimal_(sample.is_fixed()) {}

  void add(const Cell* sample, Time, Progress expiry) override {
    if (size() == limits::percentile_samples) {
      incomplete_until_ = arrival(oldest_).expiry;
      drop_oldest();
    } else if (size() == ring_.size()) {
      reserve(size() + 1);
    }
    const Serial serial = oldest_ + static_cast<Serial>(size());
    const std::uint64_t rank = to_rank(kind_, sample->slot);
    arrival(serial).expiry = expiry;
    push(!heaps_[lower].empty() && rank < top(lower) ? lower : upper, rank, serial);
  }

  void expire(Progress now) override {
    while (!empty() && arrival(oldest_).expiry <= now) {
      drop_oldest();
    }
    if (incomplete_until_ <= now) {
      incomplete_until_ = 0;
    }
  }

  Reading read() override {
    if (incomplete_until_ != 0 || empty()) {
      return {incomplete_until_ != 0 ? Reading::Kind::undefined : Reading::Kind::absent};
    }
    const std::size_t hundredths = size() * percent_;
    const std::size_t below = std::max<std::size_t>((hundredths + 99) / 100, 1);
    while (heaps_[lower].size() != below) {
      move_top(heaps_[lower].size() > below ? lower : upper);
    }
    const Slot found = from_rank(kind_, top(lower));
    if (hundredths != below * 100 || heaps_[upper].empty()) {
      return {Reading::Kind::value, found};
    }
    return mean(found, from_rank(kind_, top(upper)));
  }

  void clear() override {
    heaps_[lower].clear();
    heaps_[upper].clear();
    incomplete_until_ = 0;
  }

  void assign(const SampleQueue& other) override {
    *this = dynamic_cast<const PercentileQueue&>(other);
    reserve(ring_.size());
  }

  bool empty() const override { return size() == 0; }

  void reserve(std::size_t room) override {
    std::vector<Arrival> larger(std::bit_ceil(room));
    for (Serial serial = oldest_; serial != oldest_ + static_cast<Serial>(size()); ++serial) {
      larger[serial & (larger.size() - 1)] = arrival(serial);
    }
    ring_ = std::move(larger);
    heaps_[lower].reserve(ring_.size());
    heaps_[upper].reserve(ring_.size());
  }

  std::size_t bytes(std::size_t room) const override {
    return sizeof(*this) + std::bit_ceil(room) * (sizeof(Arrival) + 2 * sizeof(Node));
  }

 private:
  /// Counts arrivals, and may wrap.
  using Serial = std::uint32_t;
  enum Side : std::uint8_t { lower, upper };

  struct Arrival {
    Progress expiry = 0;
    std::uint32_t place = 0;
    Side side = lower;
  };
  /// Both heaps have their least key on top: the lower one's keys are inverted ranks.
  struct Node {
    std::uint64_t key = 0;
    Serial serial = 0;
  };

  std::size_t size() const { return heaps_[lower].size() + heaps_[upper].size(); }
  Arrival& arrival(Serial serial) { return ring_[serial & (ring_.size() - 1)]; }
  static std::uint64_t flip_for(Side side, std::uint64_t bits) {
    return side == lower ? ~bits : bits;
  }
  std::uint64_t top(Side side) const { return flip_for(side, heaps_[side].front().key); }

  void push(Side side, std::uint64_t rank, Serial serial) {
    arrival(serial).side = side;
    heaps_[side].emplace_back();
    settle(heaps_[side], heaps_[side].size() - 1, {flip_for(side, rank), serial});
  }

  void remove(Side side, std::size_t place) {
    std::vector<Node>& heap = heaps_[side];
    const Node last = heap.back();
    heap.pop_back();
    if (place < heap.size()) {
      settle(heap, place, last);
    }
  }

  void drop_oldest() {
    const Arrival oldest = arrival(oldest_++);
    remove(oldest.side, oldest.place);
  }

  void move_top(Side from) {
    const std::uint64_t rank = top(from);
    const Serial serial = heaps_[from].front().serial;
    remove(from, 0);
    push(from == lower ? upper : lower, rank, serial);
  }

  /// Puts the node where it belongs, starting from a free place.
  void settle(std::vector<Node>& heap, std::size_t place, Node node) {
    const auto fill = [&](Node with) {
      heap[place] = with;
      arrival(with.serial).place = static_cast<std::uint32_t>(place);
    };
    while (place > 0 && node.key < heap[(place - 1) / 2].key) {
      fill(heap[(place - 1) / 2]);
      place = (place - 1) / 2;
    }
    for (std::size_t child = 2 * place + 1; child < heap.size(); child = 2 * place + 1) {
      if (child + 1 < heap.size() && heap[child + 1].key < heap[child].key) {
        ++child;
      }
      if (node.key <= heap[child].key) {
        break;
      }
      fill(heap[child]);
      place = child;
    }
    fill(node);
  }

  Reading mean(Slot first, Slot second) const {
    if (is_decimal_) {
      return Reading::of(decimal::divide(decimal::add(first.as<double>(), second.as<double>()), 2));
    }
    return with_number_type(kind_, [&]<class Number>(Number) {
      if constexpr (std::floating_point<Number>) {
        return Reading::of(std::midpoint(first.as<Number>(), second.as<Number>()));
      } else {
        const base::Wide sum = base::Wide{first.as<Number>()} + second.as<Number>();
        return Reading::of(static_cast<Number>(sum / 2));
      }
    });
  }

  std::size_t percent_;
  CellKind kind_;
  bool is_decimal_;
  std::array<std::vector<Node>, 2> heaps_;
  /// Its size is a power of two.
  std::vector<Arrival> ring_;
  Serial oldest_ = 0;
  /// The expiry of the last sample that had to go early.
  Progress incomplete_until_ = 0;
};

}  // namespace

std::unique_ptr<SampleQueue> make_percentile_queue(int percent, const Type& sample) {
  return std::make_unique<PercentileQueue>(percent, sample);
}

}  // namespace lola::eval
