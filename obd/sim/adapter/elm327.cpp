#include "obd/sim/adapter/elm327.hpp"

#include <algorithm>

namespace obd::sim {
namespace {

constexpr unsigned fast_baud_rate = 115200;

std::vector<FaultEdge> edges_of(const Timeline& timeline) {
  std::vector<FaultEdge> edges;
  for (const Fault fault : {Fault::brown_out, Fault::unplug, Fault::half_open, Fault::hang_up}) {
    for (const Period& period : timeline.setup().faults.periods(fault)) {
      edges.push_back({timeline.when(period.from), fault, true});
      edges.push_back({timeline.when(period.until), fault, false});
    }
  }
  std::erase_if(edges, [](const FaultEdge& edge) { return edge.time == Time::max(); });
  std::ranges::stable_sort(edges, {}, &FaultEdge::time);
  return edges;
}

std::optional<Time> earlier(std::optional<Time> one, std::optional<Time> other) {
  return one && (!other || *one < *other) ? one : other;
}

}  // namespace

Elm327::Elm327(const Setup& setup, double drive_speed)
    : car_(setup, drive_speed),
      baud_(car_.timeline().has(Fault::fast_baud) ? fast_baud_rate : setup.baud),
      line_(baud_),
      edges_(edges_of(car_.timeline())) {}

bool Elm327::connect(Time now) {
  advance(now);
  if (!reachable(now)) {
    return false;
  }
  if (connection_ != Connection::open) {
    line_.deliver(now);
    linked_at_ = now + slow_link_time;
  }
  connection_ = has(Fault::hang_up, now) ? Connection::closed : Connection::open;
  return true;
}

bool Elm327::hung_up(Time now) {
  advance(now);
  return connection_ == Connection::closed;
}

void Elm327::receive(std::string_view bytes, Time now) {
  advance(now);
  if (connection_ != Connection::open || (now < linked_at_ && has(Fault::slow_link, now))) {
    return;
  }
  if (bytes.starts_with("ATZ") && has(Fault::reset_hangs_up, now)) {
    connection_ = Connection::closed;
  }
  if (garbled_) {
    line_.send("~f\xFA\x9E", now);
    return;
  }
  for (const char byte : bytes) {
    const Time arrival = line_.arrival(now);
    advance(arrival);
    firmware_.receive(byte, arrival);
  }
}

std::optional<Time> Elm327::next_event() const {
  return earlier(line_.next_delivery(), earlier(firmware_.next_step(), next_edge()));
}

std::string Elm327::transmit(Time now) {
  advance(now);
  std::string bytes = line_.deliver(now);
  if (connection_ != Connection::open) {
    bytes.clear();
  }
  return bytes;
}

std::optional<Time> Elm327::next_edge() const {
  return passed_ < edges_.size() ? std::optional(edges_[passed_].time) : std::nullopt;
}

void Elm327::advance(Time now) {
  while (true) {
    const std::optional<Time> next = earlier(firmware_.next_step(), next_edge());
    if (!next || *next > now) {
      return;
    }
    if (next == next_edge()) {
      pass(edges_[passed_++]);
    } else {
      firmware_.step();
    }
  }
}

void Elm327::pass(const FaultEdge& edge) {
  const bool cuts_power = edge.fault == Fault::brown_out || edge.fault == Fault::unplug;
  if (!edge.begins) {
    if (cuts_power && !has(Fault::brown_out, edge.time) && !has(Fault::unplug, edge.time)) {
      firmware_.regain_power(edge.fault == Fault::brown_out ? "LV RESET" : "", edge.time);
    }
    return;
  }
  if (cuts_power) {
    firmware_.lose_power(edge.time);
  }
  if (edge.fault == Fault::unplug || edge.fault == Fault::hang_up) {
    connection_ = Connection::closed;
  } else if (edge.fault == Fault::half_open && connection_ == Connection::open) {
    connection_ = Connection::half_open;
  }
}

}  // namespace obd::sim
