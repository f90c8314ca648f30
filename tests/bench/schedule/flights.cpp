// The experiment of "Active Monitoring with RTLola" on generated flights. Takes the drone spec's
// path and prints a JSON line for each monitor.

#include <array>
#include <cmath>
#include <exception>
#include <numbers>
#include <random>

#include <fmt/core.h>

#include "app/commands/compare/delays.hpp"
#include "app/platform/text/text_file.hpp"
#include "tests/core/schedule/rig/rig.hpp"

namespace {

using app::compare::Delays;
using app::compare::Episode;
using schedule::from_seconds;
using schedule::Policy;
using schedule::test::Rig;

constexpr unsigned flights = 10;
constexpr double flight_seconds = 300;

/// Glides from one random waypoint to the next. About a fifth of them lie outside the fence, at 8
/// ten-thousandths of a degree, and as many above the ceiling, at 10 m.
class Flight {
 public:
  explicit Flight(unsigned seed) {
    std::mt19937 random(seed);
    const auto up_to = [&](double most) {
      return std::uniform_real_distribution(0.0, most)(random);
    };
    while (waypoints_.back().time <= flight_seconds) {
      const double distance = up_to(10);
      const double bearing = up_to(2 * std::numbers::pi);
      waypoints_.push_back({waypoints_.back().time + 6 + up_to(10), distance * std::cos(bearing),
                            distance * std::sin(bearing), up_to(12.5)});
    }
  }

  std::optional<lola::Value> operator()(const std::string& input, double time) const {
    const auto to = std::ranges::upper_bound(waypoints_, time, {}, &Waypoint::time);
    const Waypoint& from = *std::prev(to);
    const double phase = std::numbers::pi * (time - from.time) / (to->time - from.time);
    const double progress = (1 - std::cos(phase)) / 2;
    if (input == "gps_lat_long") {
      return lola::Value{lola::Value::Tuple{{49 + std::lerp(from.north, to->north, progress) / 1e4},
                                            {7 + std::lerp(from.east, to->east, progress) / 1e4}}};
    }
    const double altitude = 200 + std::lerp(from.height, to->height, progress);
    return lola::Value{input == "barometer_pressure" ? 101'325 - 12 * altitude : altitude};
  }

 private:
  struct Waypoint {
    double time, north, east, height;
  };

  /// It waits on the ground at first, so that every monitor takes the same start position.
  std::vector<Waypoint> waypoints_{{0, 0, 0, 0}, {2, 0, 0, 0}};
};

std::vector<Episode> violations(schedule::Plan plan, const Flight& flight) {
  const app::Time step = app::compare::truth_step;
  plan.period = step;
  Rig rig(plan, Policy::fixed, schedule::test::supply_for(plan, 1000), flight);
  rig.run_until(flight_seconds);

  std::vector<Episode> episodes;
  for (std::size_t trigger = 0; trigger < rig.firings.size(); ++trigger) {
    for (const double seconds : rig.firings[trigger]) {
      const app::Time time = from_seconds(seconds);
      if (episodes.empty() || episodes.back().end != time) {
        episodes.push_back({{trigger, {}}, time, time});
      }
      episodes.back().end += step;
    }
  }
  std::erase_if(episodes, [](const Episode& episode) {
    return episode.end - episode.start < app::compare::shortest_episode;
  });
  return episodes;
}

struct Contender {
  std::string name;
  Policy policy;
  /// Values a second.
  double budget;
  Delays delays;
  std::size_t values = 0;
  std::size_t barometer_values = 0;

  void fly(const schedule::Plan& plan, const Flight& flight, std::span<const Episode> episodes) {
    Rig rig(plan, policy, schedule::test::supply_for(plan, budget), flight);
    rig.run_until(flight_seconds);
    for (const Episode& episode : episodes) {
      std::vector<app::Time> firings;
      std::ranges::transform(rig.firings[episode.subject.trigger], std::back_inserter(firings),
                             from_seconds);
      delays.add(episode, first_firing(episode, firings));
    }
    for (const Rig::Step& step : rig.steps) {
      values += step.read.size();
      barometer_values +=
          step.read.count("barometer_pressure") + step.read.count("barometer_altitude");
    }
  }
};

}  // namespace

int main(int count, char** words) try {
  if (count != 2) {
    std::fputs("usage: bench_flights specs/drone.lola\n", stderr);
    return 2;
  }
  const schedule::Plan plan = schedule::test::plan_of(app::read_text_file(words[1], 100'000));
  std::array<Contender, 4> contenders{{{"deadline-priority", Policy::deadline_priority, 4},
                                       {"fixed at 1 Hz", Policy::fixed, 4},
                                       {"fixed at 2 Hz", Policy::fixed, 8},
                                       {"margin", Policy::margin, 4}}};
  for (unsigned seed = 1; seed <= flights; ++seed) {
    const Flight flight(seed);
    const std::vector<Episode> episodes = violations(plan, flight);
    for (Contender& contender : contenders) {
      contender.fly(plan, flight, episodes);
    }
  }
  for (const Contender& contender : contenders) {
    constexpr double seconds = flights * flight_seconds;
    fmt::print(R"({{"monitor":"{}","values":{},"barometer_values":{},"episodes":{},"missed":{},)"
               R"("mean_delay":{},"median_delay":{}}})"
               "\n",
               contender.name, static_cast<double>(contender.values) / seconds,
               static_cast<double>(contender.barometer_values) / seconds,
               contender.delays.episodes(), contender.delays.missed(),
               contender.delays.mean().value(), contender.delays.quantile(0.5).value());
  }
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
