#include "rig.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "obd/link/open.hpp"
#include "obd/loop/virtual_loop.hpp"

namespace obd::test {

using namespace std::chrono_literals;

Rig::Rig(Connection connection, const Names& signals, Catalogue catalogue)
    : loop_(std::move(connection.loop)),
      link_(std::move(connection.link)),
      catalogue_(std::move(catalogue)) {
  want(signals);
}

void Rig::want(const Names& signals) {
  signals_ = signals;
  std::vector<Signal> wanted;
  for (const std::string& name : signals) {
    if (catalogue_.find(name) == nullptr) {
      throw std::invalid_argument("no signal " + name);
    }
    wanted.push_back(*catalogue_.find(name));
  }
  link_->want(std::move(wanted));
}

Rig& Rig::run_until(Time end) {
  while (now() < end && !drive_has_ended) {
    const Time slot = link_->next_slot().value_or(never);
    if (slot <= now() && request_next()) {
      continue;
    }
    if (const auto event = wait(slot > now() ? std::min(slot, end) : end)) {
      handle(*event);
    }
  }
  return *this;
}

std::optional<LinkEvent> Rig::wait(Time until) {
  drive_has_ended = loop_->wait(until) == Loop::Woken::by_end_of_drive;
  return link_->take_event();
}

bool Rig::request_next() {
  std::vector<ChannelIndex> chosen;
  for (std::size_t seen = 0; polls && seen < car.channels.size(); ++seen, ++next_) {
    const ChannelIndex index = next_ % car.channels.size();
    if (down_.contains(index)) {
      continue;
    }
    if (!chosen.empty()) {
      const Channel& first = car.channels[chosen.front()];
      const Channel& channel = car.channels[index];
      if (chosen.size() == car.max_channels || !first.shareable || !channel.shareable ||
          first.group != channel.group) {
        break;
      }
    }
    chosen.push_back(index);
  }
  if (chosen.empty()) {
    return false;
  }
  if (on_request) {
    on_request();
  }
  link_->request(chosen);
  return true;
}

void Rig::handle(const LinkEvent& event) {
  if (const auto* answered = std::get_if<Answered>(&event.what)) {
    for (const Sample& sample : answered->samples) {
      readings_[signals_.at(sample.signal)].push_back({event.time, sample.value});
      if (on_sample) {
        on_sample(signals_[sample.signal], sample.value);
      }
    }
    return;
  }
  events_.push_back(event);
  if (const auto* discovered = std::get_if<Discovered>(&event.what)) {
    car = *discovered;
    down_.clear();
  } else if (const auto* change = std::get_if<ChannelChanged>(&event.what)) {
    down_.erase(change->channel);
    if (!change->working) {
      down_.insert(change->channel);
    }
  }
}

std::set<double> Rig::values(const std::string& signal) {
  std::set<double> values;
  for (const Reading& reading : readings_[signal]) {
    values.insert(reading.value);
  }
  return values;
}

std::size_t Rig::count(const std::string& signal, Time from, Time until) {
  return static_cast<std::size_t>(std::ranges::count_if(
      readings_[signal],
      [&](const Reading& reading) { return reading.time >= from && reading.time < until; }));
}

std::string Rig::states() const {
  constexpr std::array names{"connecting", "online", "offline", "asleep"};
  std::string text;
  for (const StateChanged& change : all<StateChanged>()) {
    const std::string name = names.at(static_cast<std::size_t>(change.state));
    if (!text.ends_with(name)) {
      text += (text.empty() ? "" : " ") + name;
    }
  }
  return text;
}

Time Rig::entered(LinkState state, Time from) const {
  for (const LinkEvent& event : events_) {
    const auto* change = std::get_if<StateChanged>(&event.what);
    if (change != nullptr && change->state == state && event.time >= from) {
      return event.time;
    }
  }
  return never;
}

Names Rig::unsupported() const {
  Names names;
  for (const WantedIndex signal : car.unsupported) {
    names.push_back(signals_.at(signal));
  }
  return names;
}

Car::Car(const Names& words) {
  setup.pace.reset();
  setup.loop = true;
  for (const std::string& word : words) {
    if (const sim::Trait* trait = sim::find_trait(word)) {
      trait->apply(setup.car);
    } else if (const sim::FaultInfo* fault = sim::find_fault(word)) {
      setup.faults.add(fault->fault);
    } else {
      throw std::invalid_argument("no car or fault " + word);
    }
  }
  setup.observer.request = [this](Time time) {
    requests_.push_back(time);
  };
  setup.observer.value = [this](Time, const Signal& signal, double value) {
    sent_since_request_.emplace(signal.name, value);
  };
}

Rig& Car::connect(const Names& signals, const LinkOptions& options) {
  const auto loop = std::make_shared<VirtualLoop>(setup.pace, sim::end_of(setup).value_or(never));
  return connect({loop, open_link(*loop, setup, options)}, signals);
}

Rig& Car::connect(Connection connection, const Names& signals) {
  rig_ = std::make_unique<Rig>(std::move(connection), signals, setup.catalogue);
  rig_->on_sample = [this](const std::string& signal, double value) {
    const auto [first, last] = sent_since_request_.equal_range(signal);
    const bool sent = std::any_of(first, last, [&](const auto& it) { return it.second == value; });
    if (!sent && signal != adapter_voltage_name) {
      false_samples.push_back(signal + '=' + std::to_string(value));
    }
  };
  rig_->on_request = [this] {
    sent_since_request_.clear();
  };
  return *rig_;
}

std::size_t Car::worst_second() const {
  std::ptrdiff_t worst = 0;
  for (auto first = requests_.begin(); first != requests_.end(); ++first) {
    worst = std::max(worst, std::upper_bound(first, requests_.end(), *first + 1s) - first);
  }
  return static_cast<std::size_t>(worst);
}

std::size_t Car::requests(Time from, Time until) const {
  return static_cast<std::size_t>(std::ranges::lower_bound(requests_, until) -
                                  std::ranges::lower_bound(requests_, from));
}

std::shared_ptr<const sim::Drive> make_drive(const Tracks& tracks, Time duration) {
  auto drive = std::make_shared<sim::Drive>();
  for (const auto& [signal, points] : tracks) {
    for (const auto& [seconds, value] : points) {
      drive->add(signal, std::chrono::round<Time>(seconds * 1.0s), value);
    }
  }
  drive->extend_to(duration);
  return drive;
}

}  // namespace obd::test
