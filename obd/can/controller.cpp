#include "obd/can/controller.hpp"

#include <string>
#include <utility>

namespace obd::can {
namespace {

/// A controller's clock may miss a rate by a little.
std::optional<std::uint32_t> as_obd_bitrate(std::uint32_t bitrate) {
  for (const std::uint32_t rate : obd_bitrates) {
    if (bitrate >= rate - rate / 100 && bitrate <= rate + rate / 100) {
      return rate;
    }
  }
  return std::nullopt;
}

}  // namespace

void Controller::open() {
  const bool was_ours = std::exchange(ours_, false);
  const InterfaceStatus status = port_.open();
  const std::string name = port_.name();
  const auto rate = as_obd_bitrate(status.bitrate.value_or(bitrate_));
  if (!rate && (status.up || !given_)) {
    throw Error(
        name + " is set to " + std::to_string(*status.bitrate) +
            " bit/s, so it is no OBD port and nothing is sent; those run at 500000 or 250000",
        false);
  }
  if (!status.up && !status.configurable) {
    throw Error(name + " is down; bring it up with `sudo ip link set " + name + " up`", true);
  }
  if (status.up && status.listen_only) {
    throw Error(name + " is in listen-only mode; run `sudo ip link set " + name +
                    " down`, and set it up anew or leave that to obdmon",
                false);
  }
  proven_ = proven_ && status.up && rate == bitrate_;
  ours_ = !status.up || (was_ours && proven_);
  trusts_given_ = given_.has_value();
  bitrate_ = status.up ? *rate : given_.value_or(obd_bitrates.front());
  if (status.stuck && status.up) {
    port_.restart();
  } else if (!status.up && given_) {
    start(Mode::normal);
  }
  receive_errors_ = port_.receive_errors();
}

void Controller::close() {
  // Left up, a guess at the bitrate would disturb the bus, and pass for the user's choice next
  // time.
  if (ours_ && !proven_) {
    ours_ = false;
    try {
      port_.stop();
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the interface has gone already.
    }
  }
  port_.close();
}

bool Controller::listen_at(std::uint32_t bitrate) {
  bitrate_ = bitrate;
  if (can_listen_) {
    start(Mode::listen_only);
  } else {
    port_.stop();
  }
  return can_listen_;
}

void Controller::try_at(std::uint32_t bitrate) {
  bitrate_ = bitrate;
  start(Mode::one_shot);
}

bool Controller::settle() {
  if (is_guessing()) {
    listen_at(bitrate_);
  } else if (ours_) {
    start(Mode::normal);
  }
  return ours_;
}

void Controller::note_answer() {
  const bool was_guessing = is_guessing();
  proven_ = true;
  if (was_guessing) {
    start(Mode::normal);
  }
}

void Controller::note_errors() {
  proven_ = false;
  trusts_given_ = false;
}

bool Controller::have_receive_errors_risen() {
  const std::optional<unsigned> before = std::exchange(receive_errors_, port_.receive_errors());
  return before && receive_errors_ > before;
}

void Controller::start(Mode mode) {
  if (!port_.start(bitrate_, mode)) {
    can_listen_ = false;
  }
  port_.set_filter(mode == Mode::listen_only ? Filter::everything : Filter::diagnostic);
  receive_errors_ = port_.receive_errors();
}

}  // namespace obd::can
