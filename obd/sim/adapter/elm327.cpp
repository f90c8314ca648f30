#include "obd/sim/adapter/elm327.hpp"

#include <algorithm>

#include "obd/sim/adapter/firmware.hpp"

namespace obd::sim {
namespace {

constexpr unsigned fast_baud_rate = 115200;

/// A fault of the power or the connection begins or ends.
struct Edge {
  Time time{};
  Fault fault{};
  bool begins = false;
};

std::vector<Edge> edges_of(const Timeline& timeline) {
  std::vector<Edge> edges;
  for (const Fault fault : {Fault::brown_out, Fault::unplug, Fault::half_open, Fault::hang_up}) {
    for (const Period& period : timeline.setup().faults.periods(fault)) {
      edges.push_back({timeline.when(period.from), fault, true});
      edges.push_back({timeline.when(period.until), fault, false});
    }
  }
  std::erase_if(edges, [](const Edge& edge) { return edge.time == Time::max(); });
  std::ranges::stable_sort(edges, {}, &Edge::time);
  return edges;
}

std::optional<Time> earlier(std::optional<Time> one, std::optional<Time> other) {
  return one && (!other || *one < *other) ? one : other;
}

}  // namespace

/// The firmware, its power supply and its connection to the host.
class Elm327::Chip {
 public:
  Chip(const Setup& setup, double drive_speed)
      : car_(setup, drive_speed),
        baud_(car_.timeline().has(Fault::fast_baud) ? fast_baud_rate : setup.baud),
        line_(baud_),
        edges_(edges_of(car_.timeline())) {}

  bool reachable(Time now) const { return !has(Fault::unplug, now) && !has(Fault::half_open, now); }

  bool connect(Time now) {
    advance(now);
    if (!reachable(now)) {
      return false;
    }
    if (connection_ != Connection::open) {
      line_.deliver(now);
    }
    connection_ = has(Fault::hang_up, now) ? Connection::closed : Connection::open;
    return true;
  }

  bool hung_up(Time now) {
    advance(now);
    return connection_ == Connection::closed;
  }

  void set_host_baud(unsigned baud) { garbled_ = baud != 0 && baud_ != 0 && baud != baud_; }

  void receive(std::string_view bytes, Time now) {
    advance(now);
    if (connection_ != Connection::open) {
      return;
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

  std::optional<Time> next_event() const {
    return earlier(line_.next_delivery(), earlier(firmware_.next_step(), next_edge()));
  }

  std::string transmit(Time now) {
    advance(now);
    std::string bytes = line_.deliver(now);
    if (connection_ != Connection::open) {
      bytes.clear();
    }
    return bytes;
  }

  const RequestCounter& counter() const { return car_.counter(); }

 private:
  enum class Connection : std::uint8_t { open, half_open, closed };

  bool has(Fault fault, Time now) const { return car_.timeline().has(fault, now); }

  std::optional<Time> next_edge() const {
    return passed_ < edges_.size() ? std::optional(edges_[passed_].time) : std::nullopt;
  }

  void advance(Time now) {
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

  void pass(const Edge& edge) {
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

  Car car_;
  unsigned baud_;
  SerialLine line_;
  Firmware firmware_{car_, line_};
  std::vector<Edge> edges_;
  std::size_t passed_ = 0;
  Connection connection_ = Connection::open;
  bool garbled_ = false;
};

Elm327::Elm327(const Setup& setup, double drive_speed)
    : chip_(std::make_unique<Chip>(setup, drive_speed)) {}

Elm327::~Elm327() = default;

bool Elm327::reachable(Time now) const {
  return chip_->reachable(now);
}

bool Elm327::connect(Time now) {
  return chip_->connect(now);
}

bool Elm327::hung_up(Time now) {
  return chip_->hung_up(now);
}

void Elm327::set_host_baud(unsigned baud) {
  chip_->set_host_baud(baud);
}

void Elm327::receive(std::string_view bytes, Time now) {
  chip_->receive(bytes, now);
}

std::optional<Time> Elm327::next_event() const {
  return chip_->next_event();
}

std::string Elm327::transmit(Time now) {
  return chip_->transmit(now);
}

const RequestCounter& Elm327::counter() const {
  return chip_->counter();
}

}  // namespace obd::sim
