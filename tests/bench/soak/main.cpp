// soak DAYS SEED CAR SPEC...
//
// Runs the real monitor against the simulator in virtual time, and prints its figures as JSON.
// tests/bench/bench_soak.py holds them against the targets.

#include <functional>
#include <ranges>
#include <utility>

#include <fmt/core.h>
#include <malloc.h>

#include "app/commands/live/live_run.hpp"
#include "app/rules/spec_files.hpp"
#include "audit.hpp"
#include "obd/link/open.hpp"
#include "obd/loop/virtual_loop.hpp"
#include "obd/sim/setup.hpp"

namespace soak {
namespace {

using namespace std::chrono_literals;

constexpr double budget = 10;

std::shared_ptr<const app::Program> load_program(const std::vector<std::string>& specs) {
  std::vector<lola::Source> sources = app::read_specs(specs);
  sources.push_back({.name = "clock.lola", .text = std::string(clock_rule)});
  auto program = std::make_shared<app::Program>(app::make_rules(sources));
  program->plan_polling();
  return program;
}

obd::sim::Setup make_setup(const std::string& car, std::uint64_t seed, const Calendar& calendar,
                           Audit& audit) {
  obd::sim::Setup setup{
      .loop = true, .faults = calendar.faults, .seed = seed, .pace = std::nullopt};
  for (const auto word : std::views::split(car, ',')) {
    const obd::sim::Trait* trait = obd::sim::find_trait({word.begin(), word.end()});
    if (trait == nullptr) {
      throw std::invalid_argument("unknown car " + car);
    }
    trait->apply(setup.car);
  }
  setup.observer.request = std::bind_front(&Audit::car_got_request, &audit);
  setup.observer.value = std::bind_front(&Audit::car_sent, &audit);
  return setup;
}

/// Counts what is in use, where the resident size would hide a leak behind freed blocks.
std::size_t heap_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

struct Heap {
  std::size_t after_first_hour = 0;
  std::size_t peak = 0;
};

Heap run_to_end(app::LiveRun& run) {
  Heap heap;
  Time next_look = 1h;
  while (!run.step()) {
    if (run.now() >= next_look) {
      next_look = run.now() + 10min;
      heap.peak = std::max(heap.peak, heap_bytes());
      heap.after_first_hour = heap.after_first_hour == 0 ? heap.peak : heap.after_first_hour;
    }
  }
  run.stop("the soak is over");
  return heap;
}

void print(const Audit& audit, const Calendar& calendar, const app::LiveRun& run, Heap heap) {
  const Figures& figures = audit.figures();
  Time driven{};
  for (const obd::sim::Period& trip : calendar.trips) {
    driven += trip.until - trip.from;
  }
  std::uint64_t counted_samples = 0;
  for (const auto& [signal, count] : run.statistics().samples) {
    counted_samples += count;
  }
  char separator = '{';
  const auto field = [&](std::string_view name, auto value) {
    fmt::print("{}\"{}\":{}", std::exchange(separator, ','), name, value);
  };
  field("end_ns", run.now().count());
  field("driven_ns", driven.count());
  field("trips", calendar.trips.size());
  field("fault_episodes", calendar.fault_episodes);
  field("samples", figures.samples);
  field("counted_samples", counted_samples);
  field("false_samples", figures.false_samples);
  field("longest_lag_ns", figures.longest_lag.count());
  field("longest_blindness_ns", figures.longest_blindness.count());
  field("budget", budget);
  field("bus_requests", audit.bus().requests());
  field("request_records", figures.request_records);
  field("counted_requests", run.statistics().requests);
  field("worst_second", audit.bus().worst_second());
  field("sleeps", figures.sleeps);
  field("sent_while_asleep", figures.sent_while_asleep);
  field("most_requests_parked", figures.most_requests_parked);
  field("alerts", figures.alerts);
  field("ticks", figures.ticks);
  field("worst_tick_error_ns", figures.worst_tick_error.count());
  field("steps_back", figures.steps_back);
  field("heap_after_first_hour", heap.after_first_hour);
  field("heap_peak", heap.peak);
  fmt::print("}}\n");
}

void soak(const std::vector<std::string>& words) {
  if (words.size() < 4) {
    throw std::invalid_argument("usage: soak DAYS SEED CAR SPEC...");
  }
  const Time length = std::stoi(words[0]) * 24h;
  const std::uint64_t seed = std::stoull(words[1]);
  const auto program = load_program({words.begin() + 3, words.end()});
  const Calendar calendar = make_calendar(length, seed);
  Audit audit(program->wanted, calendar);

  obd::VirtualLoop loop;
  const auto link =
      obd::open_link(loop, make_setup(words[2], seed, calendar, audit), {.budget = budget});
  app::LiveRun run(loop, *link, program, audit,
                   {.budget = budget,
                    .duration = length,
                    .pipeline = {.on_judged = std::bind_front(&Audit::rules_got, &audit)}});
  const Heap heap = run_to_end(run);
  audit.finish(run.now());
  print(audit, calendar, run, heap);
}

}  // namespace
}  // namespace soak

int main(int argc, char** argv) {
  try {
    soak::soak({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    return 2;
  }
}
