#include "core/schedule/packer.hpp"

#include <algorithm>
#include <limits>

namespace schedule {
namespace {

/// ISO-TP on classic CAN, less the byte that names the service.
constexpr std::size_t single_frame_bytes = 6;
constexpr std::size_t first_frame_bytes = 5;
constexpr std::size_t consecutive_frame_bytes = 7;

std::size_t frames_for(std::size_t reply_bytes) {
  if (reply_bytes <= single_frame_bytes) {
    return 1;
  }
  const std::size_t rest = reply_bytes - first_frame_bytes;
  return 1 + (rest + consecutive_frame_bytes - 1) / consecutive_frame_bytes;
}

std::size_t requests_in(Time period, double budget) {
  // Periods are cut to nanoseconds, yet 3 Hz must hold a third of a budget of 9.
  const double requests = to_seconds(period + Time(1)) * budget;
  return std::max<std::size_t>(1, static_cast<std::size_t>(requests));
}

}  // namespace

Bandwidth::Bandwidth(const Plan& plan, const Supply& supply)
    : request_time(from_seconds(1 / supply.budget)),
      period(plan.period.value_or(Time::zero())),
      requests(requests_in(period, supply.budget)),
      channels(plan.bound.value_or(std::numeric_limits<std::size_t>::max())) {}

Time Bandwidth::cycle_time(std::size_t request_count) const {
  if (period > Time::zero() && request_count <= requests) {
    return std::max(period, request_time);
  }
  return request_time * static_cast<Time::rep>(request_count);
}

Packer::Packer(const Supply& supply, const Bandwidth& bandwidth)
    : supply_(supply),
      bandwidth_(bandwidth),
      request_limit_(bandwidth.requests),
      request_of_(supply.channels.size()) {}

void Packer::clear() {
  for (const ChannelIndex channel : placed_) {
    request_of_[channel].reset();
  }
  placed_.clear();
  requests_.clear();
}

bool Packer::add(std::span<const ChannelIndex> option) {
  placed_before_ = placed_.size();
  for (const ChannelIndex channel : option) {
    if (!request_of_[channel]) {
      place(channel);
    }
  }
  if (placed_before_ == 0) {
    request_limit_ = std::max(bandwidth_.requests, requests_.size());
    return true;
  }
  const bool grew = placed_.size() > placed_before_;
  if (grew && (requests_.size() > request_limit_ || placed_.size() > bandwidth_.channels)) {
    undo();
    return false;
  }
  return true;
}

void Packer::place(ChannelIndex channel) {
  const Channel& wanted = supply_.channels[channel];
  auto request = std::ranges::find_if(requests_, [&](const OpenRequest& open) {
    return wanted.shareable && open.group == wanted.group && open.free > 0;
  });
  if (request == requests_.end()) {
    const std::size_t room = wanted.shareable ? supply_.channels_per_request : 1;
    request = requests_.insert(request, {.group = wanted.group, .free = room});
  }
  --request->free;
  ++request->channels;
  request->reply_bytes += wanted.reply_bytes;
  request_of_[channel] = static_cast<std::size_t>(request - requests_.begin());
  placed_.push_back(channel);
}

void Packer::undo() {
  for (; placed_.size() > placed_before_; placed_.pop_back()) {
    const ChannelIndex channel = placed_.back();
    OpenRequest& request = requests_[*request_of_[channel]];
    request_of_[channel].reset();
    ++request.free;
    request.reply_bytes -= supply_.channels[channel].reply_bytes;
    if (--request.channels == 0) {
      requests_.pop_back();
    }
  }
}

bool Packer::is_full() const {
  const auto has_room = [](const OpenRequest& request) {
    return request.free > 0;
  };
  return placed_.size() >= bandwidth_.channels ||
         (requests_.size() >= request_limit_ && std::ranges::none_of(requests_, has_room));
}

std::size_t Packer::missing(std::span<const ChannelIndex> option) const {
  return static_cast<std::size_t>(
      std::ranges::count_if(option, [&](ChannelIndex channel) { return !request_of_[channel]; }));
}

std::size_t Packer::frames() const {
  std::size_t frames = 0;
  for (const OpenRequest& request : requests_) {
    frames += frames_for(request.reply_bytes);
  }
  return frames;
}

Time Packer::cycle_time() const {
  std::size_t requests = std::max<std::size_t>(requests_.size(), 1);
  Time overrun{};
  for (const ChannelIndex position : placed_) {
    const Channel& channel = supply_.channels[position];
    requests += channel.requests - 1;
    overrun += std::max(channel.latency - bandwidth_.request_time, Time::zero()) *
               static_cast<Time::rep>(channel.requests);
  }
  return bandwidth_.cycle_time(requests) + overrun;
}

}  // namespace schedule
