#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <variant>

#include "obd/elm327/port.hpp"
#include "obd/elm327/response.hpp"

namespace obd::elm327 {

/// The longest ISO-TP message takes 21 kB to print. An adapter that says more is babbling.
inline constexpr std::size_t max_response_bytes = std::size_t{32} * 1024;

struct Command {
  /// What answers it. A response of another kind is left over from an earlier command.
  enum class Expects { ok, text, banner, frames };

  std::string text;
  Expects expects = Expects::ok;
  Time timeout{};
  /// Believes the answer only once it is certain that no second one follows.
  bool late_reply_possible = false;
};

struct Answer {
  /// Blank if the adapter has not answered in time.
  Response response;
  bool timed_out = false;
  Time sent{};
  /// Of the last character other than line ends and the prompt, or later.
  Time heard{};
};

/// Keeps in step with an ELM327: one command at a time, each paired with its own answer. Whenever
/// the pairing is in doubt it asks for the chip's name, and drops all that comes before it.
class Dialogue {
 public:
  using Outcome = std::variant<Answer, Lost>;

  /// Without `baud`, a serial port's rate is searched for.
  Dialogue(Port& port, std::optional<unsigned> baud) : port_(port), fixed_baud_(baud) {}

  /// Opens the port if need be, and waits for a prompt. Ends in an Answer with the chip's name.
  void greet(Time now);
  /// Ends in an Answer, after which the adapter is certainly done with the command.
  void ask(Command command, Time now);
  /// The last answer has not fitted its command.
  void doubt() { in_sync_ = false; }
  void close();

  /// Lost may come at any time, and no Answer follows it.
  std::optional<Outcome> poll(Time now);
  Time deadline() const { return deadline_; }

 private:
  enum class State { closed, opening, greeting, idle, asking, resyncing };

  void write(const std::string& command, Time timeout, Time now);
  void send_greeting(Time now);
  void send_command(Time now);
  void resync(Time now);

  std::optional<Outcome> accept(Response response, Time now);
  std::optional<Outcome> accept_answer(Response response, Time now);
  std::optional<Outcome> accept_unasked(const Response& response);
  void accept_leftover(const Response& response);
  void accept_name(const Response& response, Time now);
  std::optional<Outcome> expire(Time now);
  std::optional<Outcome> expire_command(Time now);
  std::optional<Outcome> expire_name(Time now);
  bool searches_baud() const { return port_.has_baud_rate() && !fixed_baud_; }
  Lost restarted(const Response& response);
  Lost lose(DeviceError error);

  Port& port_;
  std::optional<unsigned> fixed_baud_;
  /// Into the list of rates. It stays at the one that has worked.
  std::size_t baud_index_ = 0;

  State state_ = State::closed;
  Time deadline_ = never;
  /// Since the last prompt.
  std::string received_;
  bool in_sync_ = true;

  /// The command that waits to be sent, or for its answer.
  std::optional<Command> command_;
  Answer answer_;
  /// While catching up: the command is over, rather than still to be sent.
  bool answered_ = false;
  Time last_content_{};
  /// To be told after the answer that it has ended.
  std::optional<Lost> crash_;

  /// How the adapter answers ATI.
  Response name_;
  bool name_heard_ = false;
  std::size_t name_tries_ = 0;
  /// The device talks like a modem: OK or ERROR, but no prompt.
  bool promptless_ = false;
};

}  // namespace obd::elm327
