#include "obd/elm327/driver.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "obd/elm327/addressing.hpp"
#include "obd/protocol/bus/can_frame.hpp"

namespace obd::elm327 {
namespace {

using namespace std::chrono_literals;
using Expects = Command::Expects;
using Way = Attempt::Way;

/// For the adapter and the way there and back, which Bluetooth and Wi-Fi can make long.
constexpr Time command_timeout = 2s;
constexpr Time reset_timeout = 4s;
/// Some clones search without saying so.
constexpr Time attempt_timeout = 15s;

/// The count of frames is one hex digit.
constexpr std::size_t max_frame_count = 15;

/// ATST counts in steps of 4 ms.
std::string timeout_argument(Time timeout) {
  return to_hex(static_cast<std::uint32_t>(std::min<Time::rep>(timeout / 4ms, 0xFF)), 2);
}

/// Reads ATDPN's "6", or "A6" for one that the adapter has found itself.
std::optional<Protocol> named_protocol(const Response& response) {
  if (response.data.size() != 1 || response.data.front().size() > 2) {
    return std::nullopt;
  }
  return protocol_numbered(response.data.front().back() - '0');
}

Command request_command(const Request& request) {
  // The chip's timer runs once for the first frame, and again after the last.
  const Time timeout = command_timeout + 2 * request.timeout;
  Command command{.text = to_hex(request.payload),
                  .expects = Expects::frames,
                  .timeout = request.attempt ? attempt_timeout : timeout,
                  .late_reply_possible = request.late_reply_possible};
  if (request.frames > 0 && request.frames <= max_frame_count) {
    command.text += to_hex(static_cast<std::uint32_t>(request.frames), 1);
  }
  return command;
}

bool concerns(const Request& request, const Message& message) {
  return answers(request.payload, message.bytes) || refusal(request.payload, message.bytes) ||
         is_pending(request.payload, message.bytes);
}

}  // namespace

void Driver::open(Time now) {
  job_ = Job::open;
  settings_.start_afresh();
  settings_lost_ = false;
  script_ = {{Step::Kind::greeting}};
  plan_reset();
  script_.push_back({Step::Kind::voltage});
  dialogue_.greet(now);
}

void Driver::send(const Request& request, Time now) {
  job_ = Job::request;
  request_ = request;
  request_began_ = now;
  reply_ = {};
  if (request.attempt && needs_reset(*request.attempt)) {
    plan_reset();
  } else {
    plan_basics();
  }
  if (request.attempt) {
    plan_attempt(*request.attempt);
  } else if (is_k_line(framing_.protocol)) {
    // The chip's own keep-alives would be requests outside the budget.
    plan_setting(Setting::keep_alive, "00");
  }
  plan_addressing(request);
  plan_setting(Setting::timeout, timeout_argument(request.timeout));
  plan_setting(Setting::adaptive_timing, request.fixed_timeout ? "0" : "1");
  script_.push_back({Step::Kind::request});
  proceed(now);
}

void Driver::read_voltage(Time now) {
  job_ = Job::measure;
  script_.push_back({Step::Kind::voltage});
  proceed(now);
}

void Driver::stop_traffic(Time now) {
  job_ = Job::measure;
  volts_.reset();
  script_ = {{Step::Kind::stop_traffic}};
  if (has_voltmeter_) {
    script_.push_back({Step::Kind::voltage});
  }
  proceed(now);
}

void Driver::close() {
  dialogue_.close();
  script_.clear();
}

std::optional<Report> Driver::poll(Time now) {
  while (auto ending = dialogue_.poll(now)) {
    if (auto* lost = std::get_if<Lost>(&*ending)) {
      if (!script_.empty() && lost->cause != Lost::Cause::brown_out) {
        fatal_commands_.note_loss(name_if_dispensable(script_.front()));
      }
      lost->has_answered = script_.empty() || script_.front().kind != Step::Kind::greeting;
      script_.clear();
      return std::move(*lost);
    }
    assert(!script_.empty());
    const Step step = std::move(script_.front());
    script_.pop_front();
    fatal_commands_.note_answer(name_if_dispensable(step));
    accept(step, std::get<Answer>(*ending));
    if (auto report = proceed(now)) {
      return report;
    }
  }
  return std::nullopt;
}

bool Driver::needs_reset(const Attempt& attempt) const {
  if (attempt.way == Way::present) {
    return protocol_changed_;
  }
  return header_changed_ && attempt.protocol != framing_.protocol && !request_.physical;
}

void Driver::plan_reset() {
  script_.push_back({Step::Kind::reset});
  if (fatal_commands_.contains("ATZ")) {
    settings_.forget_all();
  } else {
    settings_.note_reset();
    header_changed_ = has_makers_address_ = width_changed_ = false;
  }
  protocol_changed_ = false;
  plan_basics();
}

void Driver::plan_basics() {
  plan_setting(Setting::echo, "0");
  plan_setting(Setting::line_feeds, "0");
  plan_setting(Setting::headers, "1");  // to tell ECUs apart
  plan_setting(Setting::spaces, "0");   // for a third fewer bytes
  plan_setting(Setting::memory, "0");   // keeps the protocol out of the EEPROM
}

void Driver::plan_attempt(const Attempt& attempt) {
  width_changed_ = width_changed_ && attempt.way == Way::present;
  settings_.forget(Setting::protocol);
  if (attempt.way == Way::search) {
    script_.push_back({Step::Kind::setting, Setting::automatic_protocol, "0"});
    protocol_changed_ = true;
  } else if (attempt.way != Way::present) {
    const Setting setting =
        attempt.way == Way::named ? Setting::protocol : Setting::stored_protocol;
    const int number = static_cast<int>(*attempt.protocol);
    script_.push_back({Step::Kind::protocol, setting, std::to_string(number)});
  }
  // Initialising the bus starts the keep-alives again.
  settings_.forget(Setting::keep_alive);
}

void Driver::plan_setting(Setting setting, std::string_view argument) {
  if (settings_.needs_sending(setting, argument)) {
    script_.push_back({Step::Kind::setting, setting, std::string(argument)});
  }
}

void Driver::plan_addressing(const Request& request) {
  const Protocol found =
      request.attempt ? request.attempt->protocol.value_or(framing_.protocol) : framing_.protocol;
  if (!is_can(found) || (!request.physical && !header_changed_)) {
    return;
  }
  header_changed_ = true;
  has_makers_address_ = has_makers_address_ || request.has_makers_address();
  const bool wide_ids =
      request.physical ? request.physical->request.extended : has_extended_ids(found);
  std::vector<AddressSetting> wanted = address_settings(request.physical, wide_ids);
  width_changed_ = width_changed_ || wide_ids != has_extended_ids(found);
  if (width_changed_) {
    protocol_changed_ = true;
    wanted.insert(
        wanted.begin(),
        {Setting::protocol, std::to_string(static_cast<int>(with_id_width(found, wide_ids)))});
  }
  for (auto& [setting, argument, is_default] : wanted) {
    const bool is_essential =
        shapes_the_request(setting) && (has_makers_address_ || width_changed_);
    const bool is_needed = settings_.needs_sending(setting, argument) ||
                           (is_essential && settings_.is_unknown(setting));
    if (is_needed && (!is_default || settings_.is_changed(setting) || setting == Setting::header)) {
      script_.push_back({.kind = Step::Kind::setting,
                         .setting = setting,
                         .argument = std::move(argument),
                         .is_essential = is_essential});
      // The chip puts a tester's address into the header too.
      settings_.forget(setting == Setting::tester_address ? Setting::header : setting);
    }
  }
}

std::optional<Report> Driver::proceed(Time now) {
  if (script_.empty()) {
    return conclude();
  }
  const Step& step = script_.front();
  if (fatal_commands_.contains(name_if_dispensable(step))) {
    dialogue_.skip(now);
    return std::nullopt;
  }
  if (step.kind == Step::Kind::reset) {
    fatal_commands_.note_reset();
  }
  dialogue_.ask(command_for(step), now);
  return std::nullopt;
}

Command Driver::command_for(const Step& step) const {
  switch (step.kind) {
    case Step::Kind::request:
      return request_command(request_);
    case Step::Kind::reset:
      return {"ATZ", Expects::banner, reset_timeout};
    case Step::Kind::which_protocol:
      return {"ATDPN", Expects::text, command_timeout};
    case Step::Kind::voltage:
      return {"ATRV", Expects::text, command_timeout};
    case Step::Kind::stop_traffic:
      return {"ATPC", Expects::ok, command_timeout};
    default:
      return {command_text(step.setting, step.argument), Expects::ok, command_timeout};
  }
}

std::string Driver::name_if_dispensable(const Step& step) const {
  if (step.kind == Step::Kind::greeting ||
      (step.kind == Step::Kind::request && !request_.optional)) {
    return "";
  }
  const bool by_setting = step.kind == Step::Kind::protocol ||
                          (step.setting >= Setting::priority && step.setting <= Setting::timeout);
  return by_setting ? std::string(command_name(step.setting)) : command_for(step).text;
}

Report Driver::conclude() {
  if (job_ == Job::measure) {
    return Measured{volts_};
  }
  if (job_ == Job::request && settings_lost_) {
    return Lost{.error = {"the adapter has restarted"}, .cause = Lost::Cause::restarted};
  }
  if (job_ == Job::request) {
    return std::move(reply_);
  }
  has_voltmeter_ = volts_.has_value();
  return Opened{
      .adapter = name_,
      .volts = volts_,
      .protocols = {Protocol::can_11bit_500k, Protocol::can_29bit_500k, Protocol::can_11bit_250k,
                    Protocol::can_29bit_250k, Protocol::j1850_pwm, Protocol::j1850_vpw,
                    Protocol::kwp_fast_init, Protocol::iso9141, Protocol::kwp_slow_init},
      .can_search = true};
}

void Driver::accept(const Step& step, const Answer& answer) {
  const Response& response = answer.response;
  switch (step.kind) {
    case Step::Kind::greeting:
      name_ = response.text.empty() ? "unnamed adapter" : response.text;
      break;
    case Step::Kind::reset:
      name_ = response.banner ? response.text : name_;
      break;
    case Step::Kind::setting:
      accept_setting(step, answer);
      break;
    case Step::Kind::protocol:
      accept_choice(step, answer);
      break;
    case Step::Kind::request:
      accept_reply(answer);
      break;
    case Step::Kind::which_protocol:
      if (!step.is_retry && !reply_lines_.empty() && !named_protocol(response)) {
        retry(step);
      } else {
        accept_protocol(response);
      }
      break;
    case Step::Kind::stop_traffic:
      // A chip that cannot close the K-line still forgets it in a reset.
      if (!response.ok && is_k_line(framing_.protocol)) {
        script_.push_front({Step::Kind::reset});
        settings_.forget_all();
      }
      break;
    case Step::Kind::voltage:
      volts_ = response.volts;
      if (!volts_ && job_ == Job::open) {
        retry(step);
      }
      break;
  }
}

void Driver::accept_setting(const Step& step, const Answer& answer) {
  if (answer.response.ok) {
    settings_.note_taken(step.setting, step.argument);
  } else {
    settings_.note_refused(step.setting);
  }
  if (!answer.response.unknown) {
    settings_.note_sent(step.setting);
  }
  if (!answer.response.ok && step.is_essential) {
    give_up(step.setting, answer.heard);
  }
  if (!answer.response.ok && step.setting == Setting::headers) {
    retry(step);
  }
}

void Driver::accept_choice(const Step& step, const Answer& answer) {
  if (answer.response.ok) {
    protocol_changed_ = step.setting == Setting::protocol;
    return;
  }
  reply_.choice = Reply::Choice::refused;
  give_up(step.setting, answer.heard);
}

void Driver::give_up(Setting refused, Time now) {
  script_.clear();
  reply_.on_bus_by = now;
  reply_.error = "the adapter does not take " + std::string(command_name(refused));
}

/// For what the whole connection would have to do without, if one answer were lost.
void Driver::retry(Step step) {
  if (!std::exchange(step.is_retry, true)) {
    script_.push_front(std::move(step));
  }
}

void Driver::accept_reply(const Answer& answer) {
  const Response& response = answer.response;
  fatal_commands_.note_request_done();
  reply_.latency = answer.heard - answer.sent;
  reply_.setup = answer.sent - request_began_;
  reply_.on_bus_by = answer.heard;
  reply_.searched = response.searching;
  reply_.error = response.error;
  if (answer.timed_out || response.unknown) {
    reply_.error = answer.timed_out ? "no prompt" : "the adapter does not take the request";
  }

  const auto delivery = port_.longest_delivery();
  if (delivery && is_can(framing_.protocol) && !request_.attempt && !response.searching) {
    reply_.on_bus_by = std::min(reply_.on_bus_by, answer.sent + *delivery);
  }
  if (answer.timed_out) {
    // The chip may have restarted meanwhile.
    settings_.forget_all();
  }
  if (request_.attempt && (!response.data.empty() || request_.attempt->way == Way::named)) {
    reply_lines_ = response.data;
    script_.push_back({Step::Kind::which_protocol});
  } else if (!response.data.empty()) {
    read_reply(response.data);
  }
  if (response.damaged) {
    reply_.broken_off.emplace_back();
  }
}

void Driver::accept_protocol(const Response& response) {
  const auto named = named_protocol(response);
  const auto claimed = named ? named : request_.attempt->protocol;
  if (reply_lines_.empty()) {
    const bool is_on_another = !response.data.empty() && named != request_.attempt->protocol;
    reply_.choice = is_on_another ? Reply::Choice::ignored : Reply::Choice::taken;
  } else if (const auto framing = detect_framing(claimed, request_, reply_lines_)) {
    framing_ = *framing;
    reply_.protocol = framing->protocol;
    reply_.messages = read_messages(framing_, reply_lines_, request_.physical).whole;
  } else {
    // They may still hold a refusal that is worth reporting.
    reply_.messages =
        read_messages({claimed.value_or(framing_.protocol)}, reply_lines_, request_.physical).whole;
    if (reply_.messages.empty() && reply_.error.empty()) {
      constexpr std::size_t most_digits_shown = 40;
      reply_.unreadable = true;
      reply_.error = "unreadable reply " + reply_lines_.front().substr(0, most_digits_shown);
    }
  }
}

void Driver::read_reply(std::span<const std::string> lines) {
  const auto for_us = [&](const Message& message) {
    return concerns(request_, message);
  };
  Messages messages = read_messages(framing_, lines, request_.physical);
  reply_.messages = std::move(messages.whole);
  reply_.broken_off = std::move(messages.broken_off);
  if (std::ranges::any_of(reply_.messages, for_us)) {
    return;
  }
  // These frames may have been meant for an earlier request, with ours still to come.
  dialogue_.doubt();
  const Framing other{.protocol = framing_.protocol, .headers = !framing_.headers};
  settings_lost_ =
      std::ranges::any_of(read_messages(other, lines, request_.physical).whole, for_us);
}

}  // namespace obd::elm327
