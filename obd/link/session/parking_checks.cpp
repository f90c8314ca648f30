#include "obd/link/session/parking_checks.hpp"

#include <algorithm>
#include <cmath>

namespace obd {
namespace {

using namespace std::chrono_literals;

constexpr Pid rpm_pid{0x0C};
constexpr Pid speed_pid{0x0D};

/// The engine and the wheels together take a twentieth of the budget at most.
constexpr Time shortest_interval = 15s;
constexpr double slots_per_check = 40;

Time check_interval(double budget) {
  return std::max(shortest_interval, std::chrono::ceil<Time>(1.0s * slots_per_check / budget));
}

std::optional<double> value_in(const Reading& data, const Signal& signal) {
  return data ? decode(signal, *data) : std::nullopt;
}

constexpr auto due_time = [](const auto& sign_channel) {
  return sign_channel.second.due;
};

}  // namespace

ParkingChecks::ParkingChecks(const SessionContext& context, const Vehicle& vehicle,
                             const Channels& channels, Time now)
    : context_(context), vehicle_(vehicle), interval_(check_interval(context.options.budget)) {
  const auto first_due = [&](Pid pid) {
    const bool is_read = context.options.parking.enabled && vehicle.source_of(pid) != nullptr;
    return is_read ? now + interval_ : never;
  };
  rpm_due_ = first_due(rpm_pid);
  speed_due_ = first_due(speed_pid);
  for (WantedIndex sign = context.users_signals(); sign < context.wanted.size(); ++sign) {
    if (const std::optional<ChannelIndex> channel = channels.channel_of(sign)) {
      sign_channels_.try_emplace(*channel, SignChannel{.due = now})
          .first->second.signs.push_back(sign);
    }
  }
}

Turn ParkingChecks::turn() const {
  const Turn rpm{Turn::Job::rpm_check, rpm_due_};
  if (context_.parking.engine_runs()) {
    return rpm;
  }
  const Time sign_due = sign_channels_.empty() ? never : sign_channels_.at(next_sign()).due;
  return earliest({rpm, {Turn::Job::speed_check, speed_due_}, {Turn::Job::sign_check, sign_due}});
}

ReadQuery ParkingChecks::ask_for_rpm() const {
  return ask_for(rpm_pid);
}

ReadQuery ParkingChecks::ask_for_speed() const {
  return ask_for(speed_pid);
}

ReadQuery ParkingChecks::ask_for(Pid pid) const {
  return read_one(vehicle_, {pid, vehicle_.source_of(pid)->ecu, data_length(pid)},
                  vehicle_.speed_ups, Purpose::parking_check);
}

ChannelIndex ParkingChecks::next_sign() const {
  return std::ranges::min_element(sign_channels_, {}, due_time)->first;
}

void ParkingChecks::note_reads(const Exchange& exchange, Time now) {
  for (const Parameter& parameter : exchange.asked) {
    if (parameter.pid == rpm_pid) {
      rpm_due_ = now + interval_;
    } else if (parameter.pid == speed_pid) {
      speed_due_ = now + interval_;
    }
  }
}

void ParkingChecks::note_channel_read(ChannelIndex channel, const std::optional<Answered>& answered,
                                      Time now) {
  const auto found = sign_channels_.find(channel);
  if (found == sign_channels_.end()) {
    return;
  }
  found->second.due = now + interval_;
  if (!answered) {
    return;
  }
  for (const WantedIndex sign : found->second.signs) {
    note_sign(sign, answered->samples, now);
  }
}

void ParkingChecks::note_sign(WantedIndex sign, std::span<const Sample> samples, Time now) {
  const auto sample = std::ranges::find(samples, sign, &Sample::signal);
  const auto value =
      sample == samples.end() ? std::nullopt : std::optional(std::abs(sample->value));
  if (sign == context_.users_signals() && context_.options.parking.speed) {
    context_.parking.note_speed(value, now);
  } else {
    context_.parking.note_charging(value > 0, now);
  }
}

void drop_needless_signs(const SessionContext& context, const Vehicle& vehicle,
                         std::span<std::optional<Location>> locations) {
  for (WantedIndex sign = context.users_signals(); sign < locations.size(); ++sign) {
    const bool is_standard =
        context.wanted[sign].name == "speed" && vehicle.source_of(speed_pid) != nullptr;
    if (!context.options.parking.enabled || is_standard ||
        (locations[sign] && locations[sign]->read_as->is<Computed>())) {
      locations[sign].reset();
    }
  }
}

void note_motion(const Exchange& exchange, ParkingDetector& parking, Time now) {
  static const Signal rpm = *Catalogue().find("rpm");
  static const Signal speed = *Catalogue().find("speed");
  for (std::size_t place = 0; place < exchange.asked.size(); ++place) {
    if (exchange.asked[place].pid == rpm_pid) {
      parking.note_rpm(value_in(exchange.readings[place], rpm), now);
    } else if (exchange.asked[place].pid == speed_pid) {
      parking.note_speed(value_in(exchange.readings[place], speed), now);
    }
  }
}

}  // namespace obd
