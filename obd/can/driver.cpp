#include "obd/can/driver.hpp"

#include <utility>

namespace obd::can {
namespace {

using namespace std::chrono_literals;

/// The two rates of ISO 15765-4.
constexpr std::uint32_t fast_bitrate = 500'000;
constexpr std::uint32_t slow_bitrate = 250'000;

/// An open bus carries hundreds of frames in this time.
constexpr Time listening_time = 1s;
/// After one frame a listening port ignores the bus for this long, so that a busy bus costs no CPU.
constexpr Time deaf_time = 2s;

constexpr auto unacknowledged = "no node acknowledges our frames";

std::uint32_t bitrate_of(Protocol protocol) {
  return protocol >= Protocol::can_11bit_250k ? slow_bitrate : fast_bitrate;
}

}  // namespace

template <typename Action>
void Driver::guarded(Action action) {
  try {
    action();
  } catch (const Error& error) {
    close();
    reports_.emplace_back(Lost{.error = {error.what(), error.needs_user()}});
  }
}

void Driver::open(Time now) {
  guarded([&] { begin(now); });
}

void Driver::send(const Request& request, Time now) {
  guarded([&] { ask(request, now); });
}

void Driver::read_voltage(Time /*now*/) {
  reports_.emplace_back(Measured{});
}

void Driver::stop_traffic(Time /*now*/) {
  guarded([&] {
    if (guesses_bitrate()) {
      start(Mode::listen_only);
    }
    harmful_bitrates_.clear();
    port_.set_filter(Filter::everything);
    state_ = State::listening;
    timer_ = never;
    reports_.emplace_back(Measured{});
  });
}

void Driver::close() {
  // Left up, a guess at the bitrate would pass for the user's choice next time.
  if (state_ != State::closed && guesses_bitrate()) {
    try {
      port_.stop();
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the interface has gone already.
    }
  }
  port_.close();
  state_ = State::closed;
  timer_ = never;
  unconfirmed_ = false;
  collector_.reset();
  reports_.clear();
}

std::optional<Report> Driver::poll(Time now) {
  guarded([&] {
    while (state_ != State::closed && reports_.empty()) {
      const std::optional<Input> input = port_.receive();
      if (!input) {
        expire(now);
        return;
      }
      std::visit([&](const auto& what) { accept(what, now); }, *input);
    }
  });
  if (reports_.empty()) {
    return std::nullopt;
  }
  Report report = std::move(reports_.front());
  reports_.pop_front();
  return report;
}

Time Driver::deadline() const {
  if (!reports_.empty()) {
    return Time::zero();
  }
  return collector_ ? collector_->deadline() : timer_;
}

void Driver::begin(Time now) {
  if (state_ != State::closed) {
    report_opened();
    return;
  }
  const InterfaceStatus status = port_.open();
  state_ = State::idle;
  if (status.up) {
    owns_interface_ = owns_interface_ && bitrate_proven_;
    bitrate_ = status.bitrate.value_or(fast_bitrate);
    if (status.stuck) {
      port_.restart();
    }
    report_opened();
    return;
  }
  owns_interface_ = status.configurable;
  bitrate_proven_ = false;
  if (!owns_interface_) {
    const std::string name = port_.name();
    throw Error(name + " is down; bring it up with `sudo ip link set " + name + " up`", true);
  }
  if (settings_.bitrate) {
    bitrate_ = *settings_.bitrate;
    adopt_bitrate();
    report_opened();
  } else {
    listen_at(fast_bitrate, now);
  }
}

void Driver::listen_at(std::uint32_t bitrate, Time now) {
  bitrate_ = bitrate;
  start(Mode::listen_only);
  port_.set_filter(Filter::everything);
  state_ = State::finding_bitrate;
  timer_ = now + listening_time;
}

void Driver::adopt_bitrate() {
  start(Mode::normal);
  bitrate_proven_ = true;
}

void Driver::report_opened() {
  port_.set_filter(Filter::diagnostic);
  state_ = State::idle;
  timer_ = never;
  Opened opened{.adapter = "SocketCAN " + port_.name(), .hears_traffic = true};
  for (const Protocol protocol : {Protocol::can_11bit_500k, Protocol::can_29bit_500k,
                                  Protocol::can_11bit_250k, Protocol::can_29bit_250k}) {
    const bool same_rate = (bitrate_of(protocol) == slow_bitrate) == (bitrate_ == slow_bitrate);
    if (same_rate || guesses_bitrate()) {
      opened.protocols.push_back(protocol);
    }
  }
  reports_.emplace_back(std::move(opened));
}

void Driver::ask(const Request& request, Time now) {
  timer_ = never;
  if (request.attempt && !prepare(request.attempt->protocol.value_or(protocol_))) {
    fail("bus errors", now);
    return;
  }
  if (unconfirmed_ || now < quiet_until_) {
    fail(unacknowledged, now);
    return;
  }
  const bool extended = has_extended_ids(protocol_);
  const CanId id = request.physical ? request.physical->request : functional_id(extended);
  const CanFrame frame = isotp::segment(id, request.payload).front();
  if (!gate().pass(frame)) {
    fail(std::string(denied_by_gate), now);
    return;
  }
  if (!port_.send(frame)) {
    take_back_frames();
    fail("the interface takes no more frames", now);
    return;
  }
  unconfirmed_ = true;
  collector_.emplace(request, extended, now);
  state_ = State::asking;
}

/// False if the protocol's bitrate has already caused errors.
bool Driver::prepare(Protocol protocol) {
  protocol_ = protocol;
  if (guesses_bitrate()) {
    if (harmful_bitrates_.contains(bitrate_of(protocol))) {
      return false;
    }
    bitrate_ = bitrate_of(protocol);
    start(Mode::one_shot);
  }
  port_.set_filter(Filter::diagnostic);
  return true;
}

void Driver::send_flow_control(CanId sender) {
  const CanFrame frame = isotp::clear_to_send(
      settings_.functional_flow_control ? functional_id(sender.extended) : request_id_for(sender));
  if (gate().pass(frame)) {
    port_.send(frame);
  }
}

void Driver::finish(Time now) {
  Reply reply = std::exchange(collector_, std::nullopt)->finish(now);
  state_ = State::idle;
  if (!reply.messages.empty()) {
    reply.protocol = protocol_;
    ever_answered_ = true;
    if (guesses_bitrate()) {
      adopt_bitrate();
    }
  } else if (unconfirmed_) {
    reply.error = unacknowledged;
    take_back_frames();
  }
  reports_.emplace_back(std::move(reply));
}

void Driver::fail(const std::string& error, Time now) {
  collector_.reset();
  state_ = State::idle;
  reports_.emplace_back(Reply{.on_bus_by = now, .error = error});
}

/// The other bitrate may still be tried, if it is ours to choose.
void Driver::stop_disturbing(Time now) {
  const bool guessing = guesses_bitrate();
  if (owns_interface_) {
    bitrate_proven_ = false;
    start(Mode::listen_only);
  }
  harmful_bitrates_.insert(bitrate_);
  fail("bus errors", now);
  std::get<Reply>(reports_.back()).disturbed = !guessing || harmful_bitrates_.size() > 1;
}

void Driver::accept(const CanFrame& frame, Time now) {
  if (state_ == State::finding_bitrate) {
    adopt_bitrate();
    report_opened();
    return;
  }
  // A bus that carries frames has acknowledged ours as well.
  accept(Confirmed{}, now);
  if (state_ == State::listening) {
    if (guesses_bitrate()) {
      adopt_bitrate();
    }
    hear_traffic(now);
  } else if (state_ == State::asking) {
    if (collector_->accept(frame, now)) {
      send_flow_control(frame.id);
    }
    if (collector_->complete()) {
      finish(now);
    }
  }
}

void Driver::accept(Confirmed /*confirmed*/, Time now) {
  if (std::exchange(unconfirmed_, false) && state_ != State::asking) {
    quiet_until_ = now + 1s;
  }
}

void Driver::accept(BusEvent event, Time now) {
  if (event == BusEvent::unacknowledged) {
    return;
  }
  if (state_ == State::asking && !ever_answered_) {
    stop_disturbing(now);
  } else if (event == BusEvent::off) {
    throw Error(port_.name() + " went bus-off; check the wiring and the bitrate", false);
  } else if (state_ == State::listening && guesses_bitrate()) {
    // Traffic at the other bitrate.
    hear_traffic(now);
  }
}

void Driver::hear_traffic(Time now) {
  if (timer_ == never) {
    port_.set_filter(Filter::nothing);
    timer_ = now + deaf_time;
    reports_.emplace_back(TrafficHeard{});
  }
}

void Driver::expire(Time now) {
  if (now < deadline()) {
    return;
  }
  if (state_ == State::asking) {
    finish(now);
  } else if (state_ == State::listening) {
    port_.set_filter(Filter::everything);
    timer_ = never;
  } else if (bitrate_ == fast_bitrate) {
    listen_at(slow_bitrate, now);
  } else {
    // A gateway keeps the port silent, which leaves only asking.
    report_opened();
  }
}

/// Only a restart empties the controller's queue, and only an interface of ours may be restarted.
void Driver::take_back_frames() {
  if (owns_interface_) {
    start(bitrate_proven_ ? Mode::normal : Mode::listen_only);
  }
}

void Driver::start(Mode mode) {
  port_.start(bitrate_, mode);
  port_.set_filter(Filter::diagnostic);
  unconfirmed_ = false;
}

}  // namespace obd::can
