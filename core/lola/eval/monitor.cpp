#include "core/lola/eval/monitor.hpp"

#include <algorithm>
#include <limits>
#include <vector>

#include "core/lola/analysis/counterparts.hpp"
#include "core/lola/eval/code/cycle_compiler.hpp"
#include "core/lola/eval/silence.hpp"
#include "core/lola/eval/state.hpp"

namespace lola {
namespace {

using eval::Cell;
using eval::CellKind;

/// total + count × each, or the largest number if that is larger.
std::uint64_t add_bytes(std::uint64_t total, std::uint64_t count, std::uint64_t each) {
  constexpr std::uint64_t most = std::numeric_limits<std::uint64_t>::max();
  return each != 0 && count > (most - total) / each ? most : total + count * each;
}

Slot seconds_as(CellKind kind, Time time) {
  if (kind == CellKind::real) {
    return Slot::of(base::to_seconds(time));
  }
  return Slot::of(std::chrono::duration_cast<std::chrono::seconds>(time).count());
}

}  // namespace

class Monitor::Engine {
 public:
  Engine(const Spec& spec, const MonitorOptions& options)
      : state(spec, options),
        on_event_(eval::compile_cycle(eval::CycleKind::event, spec, options, state)),
        on_deadline_(eval::compile_cycle(eval::CycleKind::deadline, spec, options, state)),
        silence_(spec, options, state),
        bound_(measure()),
        now_(state.cycle.time) {
    for (std::size_t i = 0; i < spec.inputs.size(); ++i) {
      add_port(id_at<InputId>(i), spec.inputs[i]);
    }
    state.begin();
  }

  void take_over(const Engine& earlier, const Counterparts& counterparts) {
    now_ = earlier.now_;
    skipped_ = earlier.skipped_;
    state.take_over(earlier.state, counterparts);
  }

  void accept(const Event& event, Observer& observer) {
    state.cycle.observer = &observer;
    const Time time = std::max(event.time, now_);
    if (is_due(time - Time(1))) {
      run_deadlines(time - Time(1));
    }
    silence_.interrupt();
    begin_cycle(time);
    load(event);
    on_event_.run(state.cycle.stamp);
  }

  void advance(Time time, Observer& observer) {
    state.cycle.observer = &observer;
    time = std::min(std::max(time, now_), eval::end_of_time - Time(1));
    run_deadlines(time);
    move_to(time);
  }

  Time now() const { return now_; }
  Time next_deadline() const { return eval::later_by(state.clocks.next(), skipped_); }
  const MemoryBound& memory_bound() const { return bound_; }

  /// Null if there is no value.
  const Cell* latest(StreamId id) {
    eval::StreamState& stream = state.stream(id);
    const eval::Record& record =
        stream.key_shape().empty() ? stream.find(nullptr) : stream.own_record();
    return record.has_value() ? record.value : nullptr;
  }

  eval::State state;

 private:
  /// Where an input's values go.
  struct Port {
    Cell* cells = nullptr;
    /// Null for a Bool or a number.
    const Type* compound = nullptr;
  };

  void add_port(InputId id, const Input& input) {
    eval::StreamState& stream = state.stream(id);
    const bool is_scalar = input.type.is_number() || input.type.kind == TypeKind::boolean;
    ports_.push_back({stream.own_record().value, is_scalar ? nullptr : &stream.type()});
    has_only_scalars_ = has_only_scalars_ && is_scalar;
    if (input.is_clock()) {
      time_input_ = id;
      time_kind_ = eval::kind_of(input.type);
    }
  }

  bool is_due(Time until) const { return state.clocks.next() <= until - skipped_; }

  void run_deadlines(Time until) {
    while (is_due(until)) {
      begin_cycle(next_deadline());
      state.clocks.tick();
      on_deadline_.run(state.cycle.stamp);
      skipped_ += silence_.after_deadline(until - now_);
    }
  }

  void begin_cycle(Time time) {
    ++state.cycle.stamp;
    move_to(time);
  }

  void move_to(Time time) {
    now_ = time;
    state.cycle.time = time;
    state.cycle.clock_time = time - skipped_;
  }

  /// The usual event: one word of Bools and numbers. With the pointers in locals, the compiler need
  /// not fear that a store to a cell changes them.
  void load_scalars(const Event& event, eval::Stamp stamp) {
    const Port* ports = ports_.data();
    const Slot* scalars = event.scalars().data();
    for (std::uint64_t bits = state.present.front() = event.present().front(); bits != 0;
         bits &= bits - 1) {
      const auto input = static_cast<unsigned>(std::countr_zero(bits));
      *ports[input].cells = {scalars[input], stamp};
    }
  }

  [[gnu::noinline]] void load_any(const Event& event, eval::Stamp stamp) {
    std::copy_n(event.present().begin(), state.present.size(), state.present.begin());
    event.for_each_input([&](InputId input) {
      const Port& port = ports_[index(input)];
      if (port.compound == nullptr) [[likely]] {
        port.cells->slot = event.scalar(input);
      } else {
        eval::write_value(*port.compound, event.compound(input), port.cells);
      }
      port.cells->stamp = stamp;
    });
  }

  void load(const Event& event) {
    const eval::Stamp stamp = state.cycle.stamp;
    if (has_only_scalars_ && state.present.size() == 1) {
      load_scalars(event, stamp);
    } else {
      load_any(event, stamp);
    }
    if (time_input_ && !event.has(*time_input_)) {
      state.present[Event::word(*time_input_)] |= Event::bit(*time_input_);
      *ports_[index(*time_input_)].cells = {seconds_as(time_kind_, now_), stamp};
    }
  }

  MemoryBound measure() const {
    const std::size_t instructions =
        on_event_.instructions.size() + on_deadline_.instructions.size();
    MemoryBound bound{.fixed = sizeof(*this) + state.storage.bytes() +
                               instructions * sizeof(eval::Instruction) +
                               state.streams.size() * sizeof(eval::StreamState)};
    const auto add = [&](std::uint64_t count, std::uint64_t each) {
      std::uint64_t& part = count > 1 ? bound.instances : bound.fixed;
      part = add_bytes(part, count, each);
    };
    for (const eval::StreamState& stream : state.streams) {
      if (stream.instances() != nullptr) {
        add(stream.instances()->cap(), stream.bytes_per_instance());
      }
    }
    for (const auto& windows : state.windows) {
      if (windows) {
        add(windows->most_instances(), windows->plan().bytes());
        bound.samples =
            add_bytes(bound.samples, windows->most_instances(), windows->plan().sample_bytes());
      }
    }
    return bound;
  }

  eval::Program on_event_;
  eval::Program on_deadline_;
  eval::Silence silence_;
  MemoryBound bound_;
  std::vector<Port> ports_;
  bool has_only_scalars_ = true;
  std::optional<InputId> time_input_;
  CellKind time_kind_{};
  Time now_{};
  /// Of silences, all told.
  Time skipped_{};
};

Monitor::Monitor(const Spec& spec, const MonitorOptions& options)
    : engine_(std::make_unique<Engine>(spec, options)) {}

Monitor::Monitor(Monitor&& other) noexcept = default;
Monitor& Monitor::operator=(Monitor&& other) noexcept = default;
Monitor::~Monitor() = default;

void Monitor::accept(const Event& event, Observer& observer) {
  engine_->accept(event, observer);
}

void Monitor::advance(Time time, Observer& observer) {
  engine_->advance(time, observer);
}

std::vector<std::optional<OutputId>> Monitor::take_over(const Monitor& earlier,
                                                        const Fingerprints& of_earlier,
                                                        const Fingerprints& own) {
  Counterparts counterparts = find_counterparts(of_earlier, own);
  engine_->take_over(*earlier.engine_, counterparts);
  return std::move(counterparts.outputs);
}

void Monitor::watch_lapses(std::size_t trigger) {
  engine_->state.triggers.at(trigger).watch();
}

void Monitor::restore(StreamId stream, const Value& value) {
  eval::StreamState& state = engine_->state.stream(stream);
  eval::Record& record = state.own_record();
  eval::write_value(state.type(), value, record.value);
  record.value->stamp = ++engine_->state.cycle.stamp;
  if (state.has_history()) {
    eval::store(state.shape(), record.value, record.next_in_history());
  }
}

Time Monitor::now() const {
  return engine_->now();
}

std::optional<Time> Monitor::next_deadline() const {
  const Time next = engine_->next_deadline();
  if (next == eval::end_of_time) {
    return std::nullopt;
  }
  return next;
}

std::optional<Value> Monitor::latest(StreamId stream) const {
  const Cell* cells = engine_->latest(stream);
  if (cells == nullptr) {
    return std::nullopt;
  }
  Value value;
  eval::read_value(engine_->state.stream(stream).type(), cells, value);
  return value;
}

std::optional<double> Monitor::latest_number(StreamId stream) const {
  const Cell* cell = engine_->latest(stream);
  const eval::Shape& shape = engine_->state.stream(stream).shape();
  if (cell == nullptr || shape.size() != 1 || shape.front() == CellKind::text) {
    return std::nullopt;
  }
  return eval::to_real(shape.front(), *cell);
}

MemoryBound Monitor::memory_bound() const {
  return engine_->memory_bound();
}

}  // namespace lola
