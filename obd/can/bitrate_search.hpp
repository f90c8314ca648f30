#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <set>
#include <utility>

#include "core/base/time.hpp"
#include "obd/protocol/bus/can_frame.hpp"

namespace obd::can {

/// The two rates of ISO 15765-4, the commoner first.
inline constexpr std::array<std::uint32_t, 2> obd_bitrates{500'000, 250'000};

/// What a controller has heard in listen-only mode at one bitrate. A frame alone proves nothing: an
/// MCP2515 hands up corrupt ones too. Real traffic repeats its ids, and comes without errors.
class TrafficSample {
 public:
  enum class Quality { silent, sparse, clean, garbled };

  void note_frame(const CanFrame& frame);
  void note_error() { ++errors_; }

  Quality quality() const;
  /// Of the frames, those whose id and size had been seen before.
  double share_of_repeats() const;

 private:
  std::set<std::pair<CanId, std::uint8_t>> seen_;
  unsigned frames_ = 0;
  unsigned repeats_ = 0;
  unsigned errors_ = 0;
};

/// Works out, from listening and from the errors that requests cause, at which bitrates a request
/// may be sent.
class BitrateSearch {
 public:
  struct Listening {
    std::uint32_t bitrate;
    base::Time duration;
  };

  /// With the user's choice, nothing is listened for and no other rate is allowed.
  explicit BitrateSearch(std::optional<std::uint32_t> given) : given_(given) {}

  /// Forgets what was heard before.
  void start_listening();
  /// Nothing once enough has been heard.
  std::optional<Listening> listening() const;
  /// That of the present listening.
  TrafficSample& sample() { return samples_.at(*turn_ % obd_bitrates.size()); }
  void finish_listening();
  /// The bus has changed since it was last listened to, so what was heard may no longer hold.
  bool is_outdated() const { return is_outdated_; }
  void set_outdated(bool is_outdated) { is_outdated_ = is_outdated; }

  bool allows(std::uint32_t bitrate) const;
  bool allows_any() const { return allows(obd_bitrates[0]) || allows(obd_bitrates[1]); }
  /// A request at this rate has caused errors.
  void rule_out(std::uint32_t bitrate) { harmful_.insert(bitrate); }
  void forgive() { harmful_.clear(); }

 private:
  std::optional<std::uint32_t> cleanest() const;

  std::optional<std::uint32_t> given_;
  /// Counts through both rates, and through both again if the first pass leaves doubt.
  std::optional<std::size_t> turn_;
  std::array<TrafficSample, obd_bitrates.size()> samples_;
  std::set<std::uint32_t> harmful_;
  bool is_outdated_ = false;
};

}  // namespace obd::can
