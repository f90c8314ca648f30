#include <chrono>
#include <cstdlib>
#include <new>
#include <string>

#include <malloc.h>

#include "rig.hpp"
#include "tests/support/catch.hpp"

namespace {

std::size_t allocations = 0;
std::size_t bytes_held = 0;

void* allocate(std::size_t size) {
  void* memory = std::malloc(size);
  if (memory == nullptr) {
    throw std::bad_alloc();
  }
  ++allocations;
  bytes_held += malloc_usable_size(memory);
  return memory;
}

void release(void* memory) {
  bytes_held -= malloc_usable_size(memory);
  std::free(memory);
}

}  // namespace

// Nothing here needs more alignment than malloc gives, though an arena asks in these terms.
void* operator new(std::size_t size, std::align_val_t) {
  return allocate(size);
}
void* operator new(std::size_t size) {
  return allocate(size);
}
void* operator new(std::size_t size, const std::nothrow_t&) noexcept {
  return allocate(size);
}
void operator delete(void* memory) noexcept {
  release(memory);
}
void operator delete(void* memory, std::size_t) noexcept {
  release(memory);
}
void operator delete(void* memory, std::align_val_t) noexcept {
  release(memory);
}
void operator delete(void* memory, std::size_t, std::align_val_t) noexcept {
  release(memory);
}

namespace lola::test {
namespace {

using namespace std::chrono_literals;

const std::string inputs = R"(import regex
  input x : Float64
  input id : Int64
  input word : String
)";

/// Feeds the three inputs, and counts what comes of it.
class Driver : public Observer {
 public:
  Driver(const Spec& spec, const MonitorOptions& options) : monitor(spec, options), event_(spec) {}

  /// `ids` go round in turn.
  void run(std::int64_t events, std::int64_t ids) {
    for (const std::int64_t end = step_ + events; step_ < end; ++step_) {
      event_.clear();
      event_.time = step_ * 10ms;
      event_.set_real(InputId{0}, static_cast<double>(step_ % 7));
      event_.set_int(InputId{1}, step_ % ids);
      event_.set_text(InputId{2}, std::string_view(word_).substr(0, step_ % 3 == 0 ? 40 : 20));
      monitor.accept(event_, *this);
    }
  }

  void fired(Time, std::size_t, Params, std::string_view) override { ++firings; }
  void undefined(Time, OutputId) override { ++undefined_results; }
  void cap_reached(Time, OutputId) override { ++refused_instances; }

  Monitor monitor;
  std::size_t firings = 0;
  std::size_t undefined_results = 0;
  std::size_t refused_instances = 0;

 private:
  Event event_;
  std::string word_ = std::string(40, 'w');
  std::int64_t step_ = 0;
};

TEST_CASE("without instances and texts, no event allocates, from the first on") {
  const Spec spec = compiled(inputs + R"(
    output ratio := x / x.offset(by: -20, or: 0.0) * x
    output pair := (ratio, id)
    output recent := x.aggregate(over_discrete: 50, using: median).defaults(to: 0.0)
    output area @10Hz := x.aggregate(over: 1min, using: integral)
    output peak @3Hz := ratio.aggregate(over: 10s, using: max).defaults(to: 0.0)
    trigger pair.0 > recent
    trigger area > peak.hold(or: 0.0))");
  Driver driver(spec, {.report_values = true});
  driver.run(2, 1);  // The buffers of the input text and of the reported tuple.
  const std::size_t before = allocations;
  driver.run(20'000, 1);
  const std::size_t after = allocations;
  CHECK(after == before);
  CHECK(driver.firings > 1000);
  CHECK(driver.undefined_results > 0);
}

TEST_CASE("with instances and texts, no event allocates once the monitor is warm") {
  const Spec spec = compiled(inputs + R"(
    output label := "{{}} at {{}}".format(word.last(or: ""), x)
    output level(p) spawn with id eval when id == p with x + level(p).last(or: 0.0)
      close when id == p && x == 6.0
    output near(p) spawn with id eval @1Hz with level(p).aggregate(over: 3s, using: count)
    output far(p) spawn with id eval @Global(1Hz) with level(p).aggregate(over: 3s, using: sum)
    output next(p) spawn with id eval @1Hz with level(p + 1).aggregate(over: 2s, using: sum)
    output total @id := level.aggregate(over_instances: all, using: sum)
    output some @id := level.aggregate(over_instances: all(where: k => k < id), using: count)
    output middle @1Hz := x.aggregate(over: 5s, using: median).defaults(to: 0.0)
    trigger(w) spawn with word eval when w == word && label.matches(regex: "w at [56]") with label
      close when x == 0.0)");
  Driver driver(spec, {.report_values = true});
  driver.run(10'000, 20);
  const std::size_t before = allocations;
  driver.run(30'000, 20);
  const std::size_t after = allocations;
  CHECK(after == before);
  CHECK(driver.firings > 1000);
}

TEST_CASE("a monitor at its instance cap stays within its memory bound, and not far below") {
  const Spec spec = compiled(inputs + R"(
    output level(p) spawn with id eval when id == p with x + level(p).offset(by: -5, or: 0.0)
    output near(p) spawn with id eval @5s with level(p).aggregate(over: 20s, using: count)
    output far(p) spawn with id eval @Global(5s) with level(p).aggregate(over: 30s, using: sum)
    output total @id := level.aggregate(over_instances: all, using: sum))");
  const std::size_t before = bytes_held;
  Driver driver(spec, {.instance_cap = 513});
  driver.run(10'000, 600);
  const std::size_t taken = bytes_held - before;
  const MemoryBound bound = driver.monitor.memory_bound();
  CHECK(driver.refused_instances > 0);
  CHECK(taken <= bound.fixed + bound.instances);
  CHECK(taken > (bound.fixed + bound.instances) / 3);
  CHECK(bound.samples == 0);
}

}  // namespace
}  // namespace lola::test
