// Flies specs/drone.lola for a minute, on made-up sensors and a made-up clock.

#include <chrono>
#include <fstream>
#include <iostream>
#include <map>
#include <set>
#include <sstream>

#include <obdmon/monitor.hpp>

namespace {

using Seconds = std::chrono::duration<double>;

/// The drone drifts north past its fence at 32 s, and climbs through its ceiling at 50 s.
obdmon::Value read_sensor(const std::string& name, Seconds time) {
  if (name == "gps_lat_long") {
    return obdmon::Value::Tuple{49.25 + 0.000025 * time.count(), 7.04};
  }
  const double altitude = 230 + 0.2 * time.count();
  return name == "barometer_pressure" ? 1013 - altitude / 8.3 : altitude;
}

void fly(obdmon::Monitor& monitor) {
  std::map<std::string, int> reads;
  std::set<std::string> broken;
  obdmon::Time now{};
  while (now < std::chrono::minutes(1)) {
    const obdmon::Request request = monitor.request(now);
    now = request.due;  // A real program sleeps until then.
    obdmon::Readings readings;
    for (const std::string& input : request.inputs) {
      readings[input] = read_sensor(input, now);
      ++reads[input];
    }
    for (const obdmon::Firing& firing : monitor.answer(now, readings)) {
      if (broken.insert(firing.rule).second) {
        std::cout << Seconds(firing.time).count() << " s: " << firing.message << '\n';
      }
    }
  }
  for (const auto& [input, count] : reads) {
    std::cout << input << " was read " << count << " times\n";
  }
}

}  // namespace

int main(int argc, char** argv) {
  std::ostringstream spec;
  if (argc != 2 || !(spec << std::ifstream(argv[1]).rdbuf())) {
    std::cerr << "usage: drone PATH/TO/drone.lola\n";
    return 2;
  }
  try {
    obdmon::Options options;
    options.name = argv[1];
    options.budget = 4;
    obdmon::Monitor monitor(spec.str(), options);
    fly(monitor);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
