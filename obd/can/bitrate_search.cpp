#include "obd/can/bitrate_search.hpp"

#include <algorithm>

namespace obd::can {
namespace {

using namespace std::chrono_literals;
using Quality = TrafficSample::Quality;

/// An open bus carries hundreds of frames in the first, and a gateway's heartbeat a few in the
/// second.
constexpr std::array<base::Time, 2> pass_durations{1s, 4s};

constexpr unsigned least_repeats = 3;
constexpr unsigned repeats_per_error = 100;
/// So many frames without repeats are noise.
constexpr unsigned least_garbled_frames = 8;
/// More than any car's bus has.
constexpr std::size_t most_ids_kept = 1024;

}  // namespace

void TrafficSample::note_frame(const CanFrame& frame) {
  ++frames_;
  if (seen_.contains({frame.id, frame.size})) {
    ++repeats_;
  } else if (seen_.size() < most_ids_kept) {
    seen_.emplace(frame.id, frame.size);
  }
}

double TrafficSample::share_of_repeats() const {
  return frames_ == 0 ? 0 : static_cast<double>(repeats_) / frames_;
}

Quality TrafficSample::quality() const {
  if (repeats_ >= least_repeats && share_of_repeats() >= 0.5 &&
      repeats_ / repeats_per_error >= errors_) {
    return Quality::clean;
  }
  if (errors_ > 0 || frames_ >= least_garbled_frames) {
    return Quality::garbled;
  }
  return frames_ == 0 ? Quality::silent : Quality::sparse;
}

void BitrateSearch::start_listening() {
  is_outdated_ = false;
  samples_ = {};
  turn_ = given_ ? std::nullopt : std::optional<std::size_t>(0);
}

std::optional<BitrateSearch::Listening> BitrateSearch::listening() const {
  if (!turn_) {
    return std::nullopt;
  }
  return Listening{obd_bitrates.at(*turn_ % obd_bitrates.size()),
                   pass_durations.at(*turn_ / obd_bitrates.size())};
}

void BitrateSearch::finish_listening() {
  if (++*turn_ % obd_bitrates.size() != 0) {
    return;
  }
  const auto count = [&](Quality quality) {
    return std::ranges::count(samples_, quality, &TrafficSample::quality);
  };
  const bool is_settled =
      count(Quality::clean) > 0 || count(Quality::silent) == std::ssize(samples_);
  if (is_settled || *turn_ == obd_bitrates.size() * pass_durations.size()) {
    turn_.reset();
  } else {
    samples_ = {};
  }
  // Clean traffic at one rate alone outweighs the errors of an earlier request.
  for (std::size_t index = 0; index < samples_.size() && count(Quality::clean) == 1; ++index) {
    if (samples_.at(index).quality() == Quality::clean) {
      harmful_.erase(obd_bitrates.at(index));
    }
  }
}

std::optional<std::uint32_t> BitrateSearch::cleanest() const {
  std::optional<std::uint32_t> best;
  double best_share = 0;
  for (std::size_t index = 0; index < samples_.size(); ++index) {
    const TrafficSample& heard = samples_.at(index);
    if (heard.quality() == Quality::clean && !harmful_.contains(obd_bitrates.at(index)) &&
        heard.share_of_repeats() > best_share) {
      best = obd_bitrates.at(index);
      best_share = heard.share_of_repeats();
    }
  }
  return best;
}

bool BitrateSearch::allows(std::uint32_t bitrate) const {
  if (harmful_.contains(bitrate)) {
    return false;
  }
  if (const auto only = given_ ? given_ : cleanest()) {
    return bitrate == *only;
  }
  const std::size_t index = bitrate == obd_bitrates[0] ? 0 : 1;
  const Quality here = samples_.at(index).quality();
  // Traffic that is garbled at one rate, and not heard at the other, runs at a third.
  return here == Quality::sparse ||
         (here == Quality::silent && samples_.at(1 - index).quality() != Quality::garbled);
}

}  // namespace obd::can
