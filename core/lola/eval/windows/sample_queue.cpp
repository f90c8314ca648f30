#include "core/lola/eval/windows/sample_queue.hpp"

#include <boost/circular_buffer.hpp>

#include "core/lola/eval/windows/aggregates.hpp"
#include "core/lola/eval/windows/percentile.hpp"

namespace lola::eval {
namespace {

/// Keeps the buckets that have samples, in two parts. Each of the older part holds the aggregate
/// from itself to that part's end, so the first speaks for them all and can simply be dropped. The
/// newer part has one running aggregate, and becomes the older when that is used up.
template <class Aggregate>
class BucketQueue final : public SampleQueue {
 public:
  explicit BucketQueue(Aggregate aggregate) : aggregate_(aggregate) {}

  void add(const Cell* sample, Time time, Progress expiry) override {
    if (expiry != open_.expiry) {
      seal();
      open_.expiry = expiry;
    }
    open_.run = join(open_.run, {1, aggregate_.lift(sample, time)});
  }

  void expire(Progress now) override {
    if (open_.expiry <= now) {
      clear();
    }
    while (!sealed_.empty() && sealed_.front().expiry <= now) {
      if (older_buckets_ == 0) {
        turn_over();
      }
      sealed_.pop_front();
      --older_buckets_;
    }
  }

  Reading read() override {
    const Run older = older_buckets_ == 0 ? Run{} : sealed_.front().run;
    return aggregate_.read(join(join(older, newer_), open_.run));
  }

  void clear() override {
    sealed_.erase_begin(sealed_.size());
    older_buckets_ = 0;
    newer_ = {};
    open_ = {};
  }

  void assign(const SampleQueue& other) override {
    *this = dynamic_cast<const BucketQueue&>(other);
  }

  bool empty() const override { return open_.run.count == 0; }
  void reserve(std::size_t room) override { sealed_.set_capacity(room); }
  std::size_t bytes(std::size_t room) const override {
    return sizeof(*this) + 2 * room * sizeof(Bucket);
  }

 private:
  using Run = aggregates::RunOf<Aggregate>;

  struct Bucket {
    Progress expiry = 0;
    Run run;
  };

  Run join(const Run& older, const Run& newer) const {
    return aggregates::join(aggregate_, older, newer);
  }

  void seal() {
    if (empty()) {
      return;
    }
    if (sealed_.full()) {
      reserve(std::max<std::size_t>(2 * sealed_.size(), 1));
    }
    sealed_.push_back(open_);
    newer_ = join(newer_, open_.run);
    open_.run = {};
  }

  void turn_over() {
    Run to_end;
    for (auto bucket = sealed_.rbegin(); bucket != sealed_.rend(); ++bucket) {
      to_end = bucket->run = join(bucket->run, to_end);
    }
    older_buckets_ = sealed_.size();
    newer_ = {};
  }

  Aggregate aggregate_;
  Bucket open_;
  boost::circular_buffer<Bucket> sealed_;
  std::size_t older_buckets_ = 0;
  Run newer_;
};

}  // namespace

std::unique_ptr<SampleQueue> make_sample_queue(Aggregator aggregator, const Type& sample) {
  if (aggregator.kind == Aggregation::percentile) {
    return make_percentile_queue(aggregator.percentile, sample);
  }
  return aggregates::with_aggregate(
      aggregator.kind, sample,
      []<class Aggregate>(Aggregate aggregate) -> std::unique_ptr<SampleQueue> {
        return std::make_unique<BucketQueue<Aggregate>>(aggregate);
      });
}

}  // namespace lola::eval
