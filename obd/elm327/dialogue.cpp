#include "obd/elm327/dialogue.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "obd/protocol/transport/gate.hpp"

namespace obd::elm327 {
namespace {

using namespace std::chrono_literals;

/// Harmless even if a busy chip swallows its first characters: what is left is no hex.
constexpr auto name_command = "ATI";

/// The commonest first.
constexpr std::array<unsigned, 7> baud_rates{38400, 115200, 9600, 230400, 57600, 19200, 500000};

constexpr Time opening_timeout = 10s;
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
  return !response.ok && !read_volts(response);
}

bool ends_pending(const Response& response, const std::string& command) {
  const std::string pending = "7F" + command.substr(0, 2) + "78";
  return !response.data.empty() && response.data.back().find(pending) != std::string::npos;
}

}  // namespace

void Dialogue::greet(Time now) {
  command_.reset();
  name_tries_ = 0;
  promptless_ = false;
  if (state_ != State::closed) {
    send_greeting(now);
    return;
  }
  port_.open();
  state_ = State::opening;
  deadline_ = port_.is_open() || port_.error() ? now : now + opening_timeout;
}

void Dialogue::ask(Command command, Time now) {
  if (crash_) {
    // The next poll ends the job, so nobody would take the answer.
    deadline_ = now;
    return;
  }
  command_ = std::move(command);
  answer_ = {};
  answered_ = false;
  if (in_sync_ && std::ranges::none_of(received_, is_content)) {
    send_command(now);
  } else {
    name_tries_ = 0;
    received_.clear();
    resync(now);
  }
}

void Dialogue::close() {
  port_.close();
  state_ = State::closed;
  deadline_ = never;
  received_.clear();
  crash_.reset();
}

std::optional<Dialogue::Outcome> Dialogue::poll(Time now) {
  if (state_ == State::closed) {
    return std::nullopt;
  }
  if (crash_) {
    deadline_ = never;
    return *std::exchange(crash_, std::nullopt);
  }
  if (state_ == State::opening && port_.is_open()) {
    send_greeting(now);
  }
  const std::string bytes = port_.read();
  if (std::ranges::any_of(bytes, is_content)) {
    last_content_ = now;
  }
  received_ += bytes;

  for (auto end = received_.find('>'); end != std::string::npos; end = received_.find('>')) {
    const bool asking = state_ == State::asking;
    Response response = read_response(std::string_view(received_).substr(0, end),
                                      asking ? command_->text.c_str() : name_command);
    received_.erase(0, end + 1);
    if (auto outcome = accept(std::move(response), now)) {
      return outcome;
    }
  }
  if (received_.size() > max_response_bytes) {
    return lose({port_.name() + " talks without end; is it an ELM327?"});
  }
  if (auto error = port_.error()) {
    return lose(std::move(*error));
  }
  return now >= deadline_ ? expire(now) : std::nullopt;
}

void Dialogue::write(const std::string& command, Time timeout, Time now) {
  if (gate::permits_command(command)) {
    port_.write(command + '\r');
  }
  deadline_ = port_.error() ? now : now + timeout;
}

void Dialogue::send_greeting(Time now) {
  // The first rate gets the most time, which a Bluetooth link needs to come up.
  const bool brief = searches_baud() && name_tries_ > 0 && name_tries_ < baud_rates.size();
  if (port_.has_baud_rate()) {
    port_.set_baud_rate(fixed_baud_.value_or(baud_rates.at(baud_index_)));
  }
  state_ = State::greeting;
  received_.clear();
  name_heard_ = false;
  write(name_command, brief ? timeout_per_baud_rate : name_timeout, now);
}

void Dialogue::send_command(Time now) {
  state_ = State::asking;
  received_.clear();
  answer_.sent = now;
  last_content_ = now;
  write(command_->text, command_->timeout, now);
}

void Dialogue::resync(Time now) {
  state_ = State::resyncing;
  name_heard_ = false;
  write(name_command, name_timeout, now);
}

std::optional<Dialogue::Outcome> Dialogue::accept(Response response, Time now) {
  if (state_ == State::asking) {
    return accept_answer(std::move(response), now);
  }
  if (state_ == State::idle) {
    return accept_unasked(response);
  }
  if (state_ == State::resyncing && response.crashed) {
    return restarted(response);
  }
  accept_leftover(response);
  accept_name(response, now);
  return std::nullopt;
}

std::optional<Dialogue::Outcome> Dialogue::accept_answer(Response response, Time now) {
  const Command::Expects expects = command_->expects;
  const bool unasked_banner =
      response.banner && (expects == Command::Expects::text || expects == Command::Expects::frames);
  if (expects != Command::Expects::banner && (response.crashed || unasked_banner)) {
    if (expects != Command::Expects::frames || response.data.empty() || !response.crashed) {
      return restarted(response);
    }
    // The frames before the crash still count.
    crash_ = restarted(response);
  }
  if (response.blank()) {
    if (expects == Command::Expects::ok) {
      deadline_ = std::min(deadline_, now + bare_prompt_time);
    }
    return std::nullopt;
  }
  if (!fits(expects, response)) {
    in_sync_ = false;
    return std::nullopt;
  }
  // What the chip has made of the rest of our command is still to come.
  in_sync_ = in_sync_ && !response.stopped;
  answer_.response = std::move(response);
  answer_.heard = last_content_;
  const bool followed = std::ranges::any_of(received_, is_content);
  if (!answer_.response.data.empty() && !crash_ && (command_->late_reply_possible || followed)) {
    answered_ = true;
    name_tries_ = 0;
    resync(now);
    return std::nullopt;
  }
  state_ = State::idle;
  deadline_ = never;
  return std::move(answer_);
}

std::optional<Dialogue::Outcome> Dialogue::accept_unasked(const Response& response) {
  if (response.crashed || response.banner) {
    return restarted(response);
  }
  in_sync_ = in_sync_ && response.blank();
  return std::nullopt;
}

/// Of two answers to one command, either may be the late one.
void Dialogue::accept_leftover(const Response& response) {
  const bool is_answer = !response.data.empty() || !response.error.empty();
  if (is_answer && response.data != answer_.response.data) {
    answer_.response = {};
  }
}

void Dialogue::accept_name(const Response& response, Time now) {
  const bool is_text = response.data.empty() && response.error.empty() && !response.junk;
  if (state_ == State::greeting && is_text && !response.blank()) {
    name_ = response;
    name_heard_ = true;
  } else if (is_text && !response.blank()) {
    // A chip that was busy has swallowed the A, and knows no "TI".
    const bool same = response.text == name_.text && response.ok == name_.ok;
    name_heard_ = name_heard_ || same || response.banner || response.unknown;
  }
  if (name_heard_) {
    deadline_ = std::min(deadline_, now + quiet_time);
  }
}

std::optional<Dialogue::Outcome> Dialogue::expire(Time now) {
  if (state_ == State::opening) {
    return lose({port_.name() + " does not answer; check the address, and the adapter's network"});
  }
  return state_ == State::asking ? expire_command(now) : expire_name(now);
}

std::optional<Dialogue::Outcome> Dialogue::expire_command(Time now) {
  const Response so_far = read_response(received_, command_->text);
  if (so_far.crashed) {
    return restarted(so_far);
  }
  const Time latest = answer_.sent + longest_search;
  if (so_far.searching && so_far.blank()) {
    deadline_ = latest;
  } else if (command_->expects == Command::Expects::frames) {
    const bool pending = ends_pending(so_far, command_->text);
    deadline_ = std::min(latest, last_content_ + (pending ? longest_pending : command_->timeout));
  }
  if (now >= deadline_) {
    answer_.timed_out = true;
    answered_ = true;
    received_.clear();
    name_tries_ = 0;
    resync(now);
  }
  return std::nullopt;
}

std::optional<Dialogue::Outcome> Dialogue::expire_name(Time now) {
  const bool greeting = state_ == State::greeting;
  if (name_heard_) {
    in_sync_ = true;
    if (!greeting && !answered_) {
      send_command(now);
      return std::nullopt;
    }
    state_ = State::idle;
    deadline_ = never;
    answer_.heard = answer_.response.blank() ? now : answer_.heard;
    return greeting ? Answer{.response = name_} : answer_;
  }
  ++name_tries_;
  if (!greeting) {
    if (name_tries_ == tries_for_name) {
      return lose({"the adapter at " + port_.name() + " has stopped answering"});
    }
    received_.clear();
    resync(now);
    return std::nullopt;
  }

  const Response unfinished = read_response(received_, name_command);
  promptless_ = promptless_ || unfinished.ok || unfinished.error == "ERROR";
  // A search ends where it began, in case the first greeting was merely lost.
  if (name_tries_ == (searches_baud() ? baud_rates.size() + 1 : tries_for_name)) {
    return lose(promptless_
                    ? DeviceError{port_.name() +
                                      " answers AT commands but never prompts, so it is " +
                                      "not an ELM327; choose another device",
                                  true}
                    : DeviceError{"no ELM327 answers at " + port_.name() +
                                  "; check that the adapter is in the car's port and has power"});
  }
  baud_index_ = (baud_index_ + 1) % baud_rates.size();
  send_greeting(now);
  return std::nullopt;
}

Lost Dialogue::restarted(const Response& response) {
  state_ = State::idle;
  deadline_ = never;
  const std::string cause = response.error.empty() ? "" : " (" + response.error + ")";
  return {.error = {"the adapter has restarted" + cause},
          .cause = response.brown_out ? Lost::Cause::brown_out : Lost::Cause::restarted};
}

Lost Dialogue::lose(DeviceError error) {
  close();
  return {.error = std::move(error)};
}

}  // namespace obd::elm327
