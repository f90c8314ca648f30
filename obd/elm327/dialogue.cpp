#include "obd/elm327/dialogue.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace obd::elm327 {
namespace {

using namespace std::chrono_literals;

/// For one connection after another, until the adapter answers one. Each is harmless even if a busy
/// chip swallows its first characters: what is left is no request.
constexpr std::array name_commands{"ATI", "ATI", "ATL0"};

constexpr Time first_slack = 2s;
constexpr Time most_slack = 8s;

/// The commonest first.
constexpr std::array<unsigned, 7> baud_rates{38400, 115200, 9600, 230400, 57600, 19200, 500000};

constexpr Time name_timeout = 1500ms;
constexpr Time timeout_per_baud_rate = 400ms;
constexpr std::size_t tries_for_name = 3;
/// After the name, for whatever else was still on its way.
constexpr Time quiet_time = 50ms;
/// After a bare prompt, for the answer that it may precede.
constexpr Time bare_prompt_time = 400ms;
/// A search through nine protocols, two of them with an initialisation at 5 baud.
constexpr Time longest_search = 30s;
/// An ECU that has said "answer pending" has five seconds.
constexpr Time longest_pending = 6s;

bool is_content(char character) {
  return character > ' ' && character != '>';
}

bool fits(Command::Expects expects, const Response& response) {
  switch (expects) {
    case Command::Expects::ok:
      return response.ok || response.unknown;
    case Command::Expects::text:
      return response.error.empty();
    case Command::Expects::banner:
      return true;
    case Command::Expects::frames:
      break;
  }
  return !response.data.empty() || !response.error.empty() || (!response.ok && !response.volts);
}

bool ends_pending(const Response& response, const std::string& command) {
  const std::string pending = "7F" + command.substr(0, 2) + "78";
  return !response.data.empty() && response.data.back().find(pending) != std::string::npos;
}

bool is_text(const Response& response) {
  return response.data.empty() && response.error.empty() && !response.junk && !response.blank();
}

Lost restarted(const Response& response) {
  const std::string cause = response.error.empty() ? "" : " (" + response.error + ")";
  return {.error = {"the adapter has restarted" + cause},
          .cause = response.brown_out ? Lost::Cause::brown_out : Lost::Cause::restarted};
}

}  // namespace

void Dialogue::greet(Time now) {
  if (!std::holds_alternative<Closed>(state_)) {
    send_greeting({}, now);
    return;
  }
  port_.open();
  enter(Opening{}, port_.is_open() || port_.error() ? now : now + port_.longest_opening() + slack_);
}

void Dialogue::ask(Command command, Time now) {
  const Idle* idle = std::get_if<Idle>(&state_);
  if (idle == nullptr) {
    // A crash is about to be reported, which ends the job.
    return;
  }
  if (idle->in_sync && std::ranges::none_of(received_, is_content)) {
    send_command(std::move(command), now);
  } else {
    received_.clear();
    resync({std::move(command)}, now);
  }
}

void Dialogue::skip(Time now) {
  if (std::holds_alternative<Idle>(state_)) {
    enter(Reporting{Answer{.response = {.unknown = true}, .sent = now, .heard = now}}, now);
  }
}

void Dialogue::doubt() {
  if (Idle* idle = std::get_if<Idle>(&state_)) {
    idle->in_sync = false;
  }
}

void Dialogue::close() {
  port_.close();
  enter(Closed{}, never);
  received_.clear();
}

std::optional<Dialogue::AnswerOrLoss> Dialogue::poll(Time now) {
  if (std::holds_alternative<Closed>(state_)) {
    return std::nullopt;
  }
  if (auto* reporting = std::get_if<Reporting>(&state_)) {
    return finish(std::move(reporting->ending));
  }
  if (std::holds_alternative<Opening>(state_) && port_.is_open()) {
    send_greeting({}, now);
  }
  const std::string bytes = port_.read();
  if (auto* asking = std::get_if<Asking>(&state_);
      asking != nullptr && std::ranges::any_of(bytes, is_content)) {
    asking->heard = now;
  }
  received_ += bytes;
  for (auto end = received_.find('>'); end != std::string::npos; end = received_.find('>')) {
    const std::string text = received_.substr(0, end);
    received_.erase(0, end + 1);
    if (auto ending = std::visit([&](auto& state) { return accept(state, text, now); }, state_)) {
      return ending;
    }
  }
  if (received_.size() > max_response_bytes) {
    return lose({port_.name() + " talks without end; is it an ELM327?"});
  }
  if (auto error = port_.error()) {
    return lose(std::move(*error));
  }
  if (now < deadline_) {
    return std::nullopt;
  }
  return std::visit([&](auto& state) { return expire(state, now); }, state_);
}

void Dialogue::enter(State state, Time deadline) {
  state_ = std::move(state);
  deadline_ = deadline;
}

bool Dialogue::write(const std::string& command, Time timeout, Time now) {
  const bool permitted = gate_.pass(command);
  if (permitted) {
    port_.write(command + '\r');
  }
  deadline_ = port_.error() ? now : now + timeout;
  return permitted;
}

void Dialogue::send_greeting(Greeting greeting, Time now) {
  // The first rate gets the most time, which a Bluetooth link needs to come up.
  const bool brief = searches_baud() && greeting.tries > 0 && greeting.tries < baud_rates.size();
  if (port_.has_baud_rate()) {
    port_.set_baud_rate(fixed_baud_.value_or(baud_rates.at(baud_index_)));
  }
  received_.clear();
  greeting.since = greeting.unanswered++ == 0 ? now : greeting.since;
  state_ = greeting;
  write(name_command_, brief ? timeout_per_baud_rate : name_timeout + slack_, now);
}

void Dialogue::send_command(Command command, Time now) {
  received_.clear();
  command.timeout += slack_;
  if (write(command.text, command.timeout, now)) {
    state_ = Asking{.command = std::move(command), .sent = now, .heard = now};
  } else {
    const Response denied{.error = std::string(denied_by_gate)};
    enter(Reporting{Answer{.response = denied, .sent = now, .heard = now}}, now);
  }
}

void Dialogue::resync(Resyncing resyncing, Time now) {
  state_ = std::move(resyncing);
  write(name_command_, name_timeout + slack_, now);
}

std::optional<Dialogue::AnswerOrLoss> Dialogue::accept(Greeting& greeting, std::string_view text,
                                                       Time now) {
  Response response = read_response(text, name_command_);
  if (!is_text(response)) {
    return std::nullopt;
  }
  if (!std::exchange(greeting.name_heard, true)) {
    // On a link that is new to us, this may answer the oldest try, with the others still to come.
    const bool may_be_slow = name_.blank() && greeting.unanswered > 1;
    const Time lag = may_be_slow ? std::min(now - greeting.since, most_slack) : Time::zero();
    slack_ = std::max(slack_, lag);
    deadline_ = now + lag + quiet_time;
  }
  name_ = std::move(response);
  if (greeting.unanswered == 1) {
    deadline_ = std::min(deadline_, now + quiet_time);
  }
  if (greeting.unanswered > 0) {
    --greeting.unanswered;
  }
  return std::nullopt;
}

std::optional<Dialogue::AnswerOrLoss> Dialogue::accept(Idle& idle, std::string_view text,
                                                       Time /*now*/) {
  const Response response = read_response(text, name_command_);
  if (response.crashed || response.banner) {
    return restarted(response);
  }
  idle.in_sync = idle.in_sync && response.blank();
  return std::nullopt;
}

std::optional<Dialogue::AnswerOrLoss> Dialogue::accept(Asking& asking, std::string_view text,
                                                       Time now) {
  using Expects = Command::Expects;
  Response response = read_response(text, asking.command.text);
  const Expects expects = asking.command.expects;
  const bool has_content = !response.data.empty() || !response.error.empty() || response.volts;
  const bool unasked_banner = response.banner && expects != Expects::ok && !has_content;
  if (expects != Expects::banner && (response.crashed || unasked_banner)) {
    if (expects != Expects::frames || response.data.empty() || !response.crashed ||
        !fits(expects, response)) {
      return finish(restarted(response));
    }
    // The frames before the crash still count.
    Answer answer{.response = std::move(response), .sent = asking.sent, .heard = asking.heard};
    enter(Reporting{restarted(answer.response)}, now);
    return answer;
  }
  if (response.blank()) {
    if (expects == Expects::ok) {
      deadline_ = std::min(deadline_, now + bare_prompt_time);
    }
    return std::nullopt;
  }
  if (!fits(expects, response)) {
    asking.in_sync = false;
    return std::nullopt;
  }
  return conclude(asking, std::move(response), now);
}

std::optional<Dialogue::AnswerOrLoss> Dialogue::conclude(const Asking& asking, Response response,
                                                         Time now) {
  Answer answer{.response = std::move(response), .sent = asking.sent, .heard = asking.heard};
  if (asking.command.expects == Command::Expects::ok && asking.in_sync) {
    slack_ = std::min(slack_, 2 * (now - asking.sent));
  }
  const bool followed = std::ranges::any_of(received_, is_content);
  if (!answer.response.data.empty() && (asking.command.late_reply_possible || followed)) {
    resync({std::move(answer)}, now);
    return std::nullopt;
  }
  // After STOPPED, what the chip has made of the rest of our command is still to come.
  enter(Idle{.in_sync = asking.in_sync && !answer.response.stopped}, never);
  return answer;
}

std::optional<Dialogue::AnswerOrLoss> Dialogue::accept(Resyncing& resyncing, std::string_view text,
                                                       Time now) {
  const Response response = read_response(text, name_command_);
  if (response.crashed) {
    return finish(restarted(response));
  }
  // Of two answers to one command, either may be the late one.
  Answer* answer = std::get_if<Answer>(&resyncing.held);
  const bool is_answer = !response.data.empty() || !response.error.empty();
  if (answer != nullptr && is_answer && response.data != answer->response.data) {
    answer->response = {};
  }
  // A chip that was busy has swallowed the A, and knows no "TI".
  const bool same = response.text == name_.text && response.ok == name_.ok;
  if (is_text(response) && (same || response.banner || response.unknown)) {
    resyncing.name_heard = true;
    deadline_ = std::min(deadline_, now + quiet_time);
  }
  return std::nullopt;
}

std::optional<Dialogue::AnswerOrLoss> Dialogue::expire(Opening& /*opening*/, Time /*now*/) {
  return time_out({port_.explain_stall()});
}

std::optional<Dialogue::AnswerOrLoss> Dialogue::expire(Greeting& greeting, Time now) {
  if (greeting.name_heard) {
    return finish(Answer{.response = name_});
  }
  const Response unfinished = read_response(received_, name_command_);
  greeting.promptless = greeting.promptless || unfinished.ok || unfinished.error == "ERROR";
  greeting.unanswered = received_.empty() ? greeting.unanswered : 0;
  // A search ends where it began, in case the first greeting was merely lost.
  if (++greeting.tries < (searches_baud() ? baud_rates.size() + 1 : tries_for_name)) {
    baud_index_ = (baud_index_ + 1) % baud_rates.size();
    send_greeting(greeting, now);
    return std::nullopt;
  }
  if (greeting.promptless) {
    return lose({port_.name() + " answers AT commands but never prompts, so it is not an ELM327; "
                                "choose another device",
                 true});
  }
  return time_out({"no ELM327 answers at " + port_.name() +
                   "; check that the adapter is in the car's port and has power"});
}

std::optional<Dialogue::AnswerOrLoss> Dialogue::expire(Asking& asking, Time now) {
  const Command& command = asking.command;
  const Response so_far = read_response(received_, command.text);
  if (so_far.crashed) {
    return finish(restarted(so_far));
  }
  const Time latest = asking.sent + longest_search;
  if (so_far.searching && so_far.blank()) {
    deadline_ = latest;
  } else if (command.expects == Command::Expects::frames) {
    const bool pending = ends_pending(so_far, command.text);
    deadline_ = std::min(latest, asking.heard + (pending ? longest_pending : command.timeout));
  }
  if (now >= deadline_) {
    received_.clear();
    resync({Answer{.timed_out = true, .sent = asking.sent}}, now);
  }
  return std::nullopt;
}

std::optional<Dialogue::AnswerOrLoss> Dialogue::expire(Resyncing& resyncing, Time now) {
  if (!resyncing.name_heard) {
    if (++resyncing.tries == tries_for_name) {
      return time_out({"the adapter at " + port_.name() + " has stopped answering"});
    }
    received_.clear();
    write(name_command_, name_timeout + slack_, now);
    return std::nullopt;
  }
  if (Answer* answer = std::get_if<Answer>(&resyncing.held)) {
    answer->heard = answer->response.blank() ? now : answer->heard;
    return finish(std::move(*answer));
  }
  send_command(std::get<Command>(std::move(resyncing.held)), now);
  return std::nullopt;
}

Dialogue::AnswerOrLoss Dialogue::finish(AnswerOrLoss ending) {
  enter(Idle{}, never);
  return ending;
}

Lost Dialogue::lose(DeviceError error) {
  if (std::holds_alternative<Greeting>(state_) && name_.blank()) {
    name_command_ = name_commands.at(++failed_greetings_ % name_commands.size());
  }
  close();
  return {.error = std::move(error)};
}

Lost Dialogue::time_out(DeviceError error) {
  slack_ = std::clamp(2 * slack_, first_slack, most_slack);
  return lose(std::move(error));
}

}  // namespace obd::elm327
