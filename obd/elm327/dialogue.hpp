#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <variant>

#include "obd/elm327/response.hpp"
#include "obd/protocol/transport/byte_port.hpp"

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
///
///     Closed -> Opening -> Greeting -> Idle <-> Asking
///                                       ^         |
///                                       +--- Resyncing
class Dialogue {
 public:
  using AnswerOrLoss = std::variant<Answer, Lost>;

  /// Without `baud`, a serial port's rate is searched for.
  Dialogue(BytePort& port, gate::Gate& gate, std::optional<unsigned> baud)
      : port_(port), gate_(gate), fixed_baud_(baud) {}

  /// Opens the port if need be, and waits for a prompt. Ends in an Answer with the chip's name.
  void greet(Time now);
  /// Ends in an Answer, after which the adapter is certainly done with the command.
  void ask(Command command, Time now);
  /// Ends as ask() does when the adapter does not know the command, and sends nothing.
  void skip(Time now);
  /// The last answer has not fitted its command.
  void doubt();
  void close();

  /// Lost may come at any time, and no Answer follows it.
  std::optional<AnswerOrLoss> poll(Time now);
  Time deadline() const { return deadline_; }

 private:
  struct Closed {};
  struct Opening {};
  /// Asks for the name, at one baud rate after another.
  struct Greeting {
    std::size_t tries = 0;
    /// The tries in a row that nothing has come back for, and when the first of them left.
    std::size_t unanswered = 0;
    Time since{};
    bool name_heard = false;
    /// The device talks like a modem: OK or ERROR, but no prompt.
    bool promptless = false;
  };
  struct Idle {
    bool in_sync = true;
  };
  struct Asking {
    Command command;
    Time sent{};
    /// As in Answer.
    Time heard{};
    bool in_sync = true;
  };
  /// Asks for the name, and then sends the command or gives the answer that it holds.
  struct Resyncing {
    std::variant<Command, Answer> held;
    std::size_t tries = 0;
    bool name_heard = false;
  };
  /// The answer or the loss is known, and the next poll gives it.
  struct Reporting {
    AnswerOrLoss ending;
  };
  using State = std::variant<Closed, Opening, Greeting, Idle, Asking, Resyncing, Reporting>;

  void enter(State state, Time deadline);
  /// False if the gate denies it.
  bool write(const std::string& command, Time timeout, Time now);
  void send_greeting(Greeting greeting, Time now);
  void send_command(Command command, Time now);
  void resync(Resyncing resyncing, Time now);

  /// A prompt has come. Each of these may replace the state that it is given.
  std::optional<AnswerOrLoss> accept(Greeting& greeting, std::string_view text, Time now);
  std::optional<AnswerOrLoss> accept(Idle& idle, std::string_view text, Time now);
  std::optional<AnswerOrLoss> accept(Asking& asking, std::string_view text, Time now);
  std::optional<AnswerOrLoss> accept(Resyncing& resyncing, std::string_view text, Time now);
  std::optional<AnswerOrLoss> accept(auto& /*other*/, std::string_view, Time) {
    return std::nullopt;
  }
  std::optional<AnswerOrLoss> conclude(const Asking& asking, Response response, Time now);

  /// The deadline has come.
  std::optional<AnswerOrLoss> expire(Opening& opening, Time now);
  std::optional<AnswerOrLoss> expire(Greeting& greeting, Time now);
  std::optional<AnswerOrLoss> expire(Asking& asking, Time now);
  std::optional<AnswerOrLoss> expire(Resyncing& resyncing, Time now);
  std::optional<AnswerOrLoss> expire(auto& /*other*/, Time) { return std::nullopt; }

  bool searches_baud() const { return port_.has_baud_rate() && !fixed_baud_; }
  /// Both end what was under way.
  AnswerOrLoss finish(AnswerOrLoss ending);
  Lost lose(DeviceError error);
  Lost time_out(DeviceError error);

  BytePort& port_;
  gate::Gate& gate_;
  std::optional<unsigned> fixed_baud_;
  /// Into the list of rates. It stays at the one that has worked.
  std::size_t baud_index_ = 0;
  /// What the adapter is asked for its name, and how it answers that.
  std::string name_command_ = "ATI";
  Response name_;
  unsigned failed_greetings_ = 0;
  /// Added to each wait. It grows with each connection that times out, and shrinks to what the
  /// link turns out to need.
  Time slack_{};

  State state_;
  Time deadline_ = never;
  /// Since the last prompt.
  std::string received_;
};

}  // namespace obd::elm327
