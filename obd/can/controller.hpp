#pragma once

#include <cstdint>
#include <optional>

#include "obd/can/bitrate_search.hpp"
#include "obd/can/port.hpp"

namespace obd::can {

/// The set-up of a CAN interface. One that is up is used as it is. One that is down becomes ours,
/// and is active at a bitrate that no ECU has answered at only for as long as one request takes.
/// Any call but close() may throw Error.
class Controller {
 public:
  /// `given` is the user's choice of bitrate, which is trusted until it causes errors.
  Controller(Port& port, std::optional<std::uint32_t> given) : port_(port), given_(given) {}

  void open();
  void close();

  bool is_ours() const { return ours_; }
  /// An ECU has answered at the present bitrate.
  bool is_proven() const { return proven_; }
  /// It is ours, and there is no reason yet to trust any bitrate.
  bool is_guessing() const { return ours_ && !proven_ && !trusts_given_; }
  /// False once it has turned out to have no listen-only mode.
  bool can_listen() const { return can_listen_; }
  std::uint32_t bitrate() const { return bitrate_; }

  /// Hears the bus without a trace on it, or else is down. False in that case.
  bool listen_at(std::uint32_t bitrate);
  /// Gets ready to send one request at a bitrate that is a guess.
  void try_at(std::uint32_t bitrate);
  /// Drops the frames that wait to be sent, and goes back to the mode for between requests. False
  /// if that cannot be done, as the interface is not ours.
  bool settle();

  void note_answer();
  void note_errors();

  /// Whether the controller's count of receive errors has risen since the last call.
  bool have_receive_errors_risen();

 private:
  void start(Mode mode);

  Port& port_;
  std::optional<std::uint32_t> given_;
  std::uint32_t bitrate_ = obd_bitrates.front();
  bool ours_ = false;
  bool proven_ = false;
  bool trusts_given_ = false;
  bool can_listen_ = true;
  std::optional<unsigned> receive_errors_;
};

}  // namespace obd::can
