#include "obd/sim/adapter/tester.hpp"

#include <algorithm>

#include "obd/sim/adapter/printer.hpp"

namespace obd::sim {
namespace {

using namespace std::chrono_literals;

constexpr Time can_frame_time = 250us;
constexpr Time failed_search_time = 5s;
constexpr Time slow_search_extra = 8s;
/// P2* of ISO 15765-4: the wait after a "response pending".
constexpr Time pending_timeout = 5s;
/// P3 max: a K-line ECU forgets its tester after this much silence.
constexpr Time k_line_memory = 5s;
/// P2 min: a K-line ECU leaves this much silence before each message.
constexpr Time k_line_pause = 25ms;
/// P4 min: the tester's pause after each of its bytes on the K-line.
constexpr Time k_line_byte_gap = 5ms;
/// Three of header and the checksum.
constexpr std::size_t framing_bytes = 4;

Time byte_time(Protocol protocol) {
  return protocol == Protocol::j1850_pwm ? 200us : 960us;
}

Time request_time(Protocol protocol, std::size_t bytes) {
  if (is_can(protocol)) {
    return can_frame_time;
  }
  const Time gap = is_k_line(protocol) ? k_line_byte_gap : 0ms;
  return static_cast<int>(bytes + framing_bytes) * (byte_time(protocol) + gap);
}

Time init_time(Protocol protocol) {
  if (!is_k_line(protocol)) {
    return 0ms;
  }
  return protocol == Protocol::kwp_fast_init ? 350ms : 2500ms;
}

/// CAN is tried first, the K-line last.
Time search_time(Protocol protocol) {
  if (is_can(protocol)) {
    return 100ms * (1 + static_cast<int>(protocol) - static_cast<int>(Protocol::can_11bit_500k));
  }
  return 400ms + 100ms * static_cast<int>(protocol) + init_time(protocol);
}

bool same_can_bitrate(Protocol one, Protocol other) {
  const auto is_slow = [](Protocol protocol) {
    return protocol >= Protocol::can_11bit_250k;
  };
  return is_can(one) && is_can(other) && is_slow(one) == is_slow(other);
}

bool is_pending(const Reply& reply) {
  return reply.message.size() == 3 &&
         reply.message == refusal(reply.message[1], Refusal::response_pending);
}

Response says(std::string text, Time time) {
  return {.lines = {{time, std::move(text)}}, .end = time};
}

}  // namespace

void Tester::choose(std::optional<Protocol> protocol, bool search) {
  chosen_ = protocol;
  searches_ = search || !protocol;
  slowest_.reset();
  close();
}

std::string Tester::protocol_number() const {
  const std::optional<Protocol> protocol = open_ ? open_ : chosen_;
  return (searches_ ? "A" : "") + std::to_string(protocol ? static_cast<int>(*protocol) : 0);
}

std::string Tester::protocol_name() const {
  const std::optional<Protocol> protocol = open_ ? open_ : chosen_;
  if (!protocol) {
    return "AUTO";
  }
  return std::string(searches_ ? "AUTO, " : "").append(name(*protocol));
}

bool Tester::must_search() const {
  return searches_ && chosen_ != car_.profile().protocol;
}

bool Tester::hears_traffic() const {
  return searches_ || same_can_bitrate(*chosen_, car_.profile().protocol);
}

std::optional<Tester::Opening> Tester::opening(Time now) const {
  if (open_) {
    return std::nullopt;
  }
  if (must_search()) {
    const Time extra = car_.timeline().has(Fault::slow_search, now) ? slow_search_extra : 0s;
    return Opening{"SEARCHING...\r", search_time(car_.profile().protocol) + extra};
  }
  if (!is_k_line(*chosen_)) {
    return Opening{};
  }
  return Opening{chosen_ == Protocol::kwp_fast_init ? "BUS INIT: " : "BUS INIT: ...",
                 init_time(*chosen_)};
}

Response Tester::open_and_ask(const ObdCommand& request, Time now) {
  const Protocol spoken = car_.profile().protocol;
  const bool broken = car_.timeline().has(Fault::bus_init_error, now) ||
                      (must_search() && car_.timeline().has(Fault::no_search));
  const bool initialises = !must_search() && is_k_line(*chosen_);
  if (broken || (initialises && (chosen_ != spoken || !car_.vehicle().awake(now)))) {
    car_.count_request(now);
    return says(initialises ? "ERROR" : "BUS INIT: ERROR", now);
  }

  last_activity_ = now;
  if (!must_search()) {
    open_ = chosen_;
    Response response = ask(request, now);
    if (initialises) {
      response.lines.insert(response.lines.begin(), {now, "OK"});
    }
    return response;
  }

  open_ = spoken;
  const std::vector<Reply> replies = send(request, now);
  if (replies.empty()) {
    close();
    return says("UNABLE TO CONNECT", now + failed_search_time);
  }
  // The search waits for longer than the user's timeout, so it also finds a slow car.
  return listen(replies, request, std::max(now, replies.front().time - settings_.timeout / 2));
}

Response Tester::ask(const ObdCommand& request, Time now) {
  const Protocol protocol = *open_;
  const Protocol spoken = car_.profile().protocol;
  if (is_can(protocol) &&
      (!same_can_bitrate(protocol, spoken) || car_.timeline().has(Fault::no_ack, now) ||
       car_.timeline().has(Fault::wrong_bitrate, now))) {
    car_.count_request(now);
    return says("CAN ERROR", now + 20ms);
  }
  const Time sent = now + request_time(protocol, request.bytes.size());
  const bool forgotten = now - last_activity_ > k_line_memory || !car_.vehicle().awake(now);
  // A car may have ids of both widths, but its standard ones have only one.
  const bool is_heard = protocol == spoken || (is_can(protocol) && settings_.header && target());
  if (!is_heard || (is_k_line(protocol) && forgotten)) {
    car_.count_request(now);
    close();
    return says("NO DATA", sent + settings_.timeout);
  }
  return listen(send(request, now), request, sent);
}

std::optional<Address> Tester::target() const {
  if (!settings_.header) {
    return std::nullopt;
  }
  const std::uint32_t header = *settings_.header;
  if (!is_can(*open_)) {
    const Address address = (header >> 8U) & 0xFFU;
    const bool functional = address == 0x6A || address == 0x33;
    return functional ? std::nullopt : std::optional(address);
  }
  const bool extended = has_extended_ids(*open_);
  const CanId id{.value = extended ? settings_.priority << 24U | header : header & 0x7FFU,
                 .extended = extended};
  constexpr Address nobody = 0;
  const EcuAddress* makers = car_.makers_ecu(id, settings_.extended_address.value_or(0));
  if (makers != nullptr || settings_.extended_address) {
    return makers != nullptr && makers->ecu_byte() == settings_.extended_address
               ? answering_address(*makers)
               : nobody;
  }
  if (id == functional_id(extended)) {
    return std::nullopt;
  }
  return is_physical_request(id) ? reply_id_for(id).value : nobody;
}

std::vector<Reply> Tester::send(const ObdCommand& request, Time now) {
  std::vector<Reply> replies = car_.ask(request.bytes, target(), now);
  // The car counts a request from its start, but its ECUs must hear the end.
  const Time on_the_wire = is_can(*open_) ? 0ms : request_time(*open_, request.bytes.size());
  for (Reply& reply : replies) {
    reply.time += on_the_wire;
  }
  return replies;
}

bool Tester::releases(CanId sender, Time now) const {
  const bool wants_functional = car_.timeline().has(Fault::flow_control_id, now);
  const EcuAddress* makers = car_.makers_ecu(sender.value);
  const CanId standard = wants_functional ? functional_id(sender.extended) : request_id_for(sender);
  const CanId wanted = makers != nullptr ? makers->request : standard;
  const std::optional<std::uint32_t> sent_on =
      settings_.own_flow_control ? settings_.flow_control_header : request_id_for(sender).value;
  return settings_.flow_control && sent_on == wanted.value;
}

std::vector<Tester::Heard> Tester::hear_can(const std::vector<Reply>& replies, Time now) {
  const Printer printer(settings_, car_.timeline(), now);
  std::vector<Heard> heard;
  for (const Reply& reply : replies) {
    // Left to itself, the chip shows only the standard's reply ids.
    const EcuAddress* makers = car_.makers_ecu(reply.from);
    const bool is_hidden =
        makers != nullptr &&
        (settings_.mask == 0 ||
         makers->tester_byte().value_or(settings_.tester_address) != settings_.tester_address);
    if (!settings_.shows(reply.from) || is_hidden) {
      continue;
    }
    Time time = reply.time;
    for (const CanFrame& frame : car_.frames_of(reply)) {
      heard.push_back({time, printer.reply(frame), is_pending(reply)});
      // The ECUs' long replies interleave, as on a real bus.
      time += 4 * can_frame_time;
      if (!releases(frame.id, now)) {
        break;
      }
    }
  }
  if (!std::ranges::is_sorted(heard, {}, &Heard::time)) {
    std::ranges::stable_sort(heard, {}, &Heard::time);
  }
  return heard;
}

std::vector<Tester::Heard> Tester::hear_older_bus(const std::vector<Reply>& replies, Time now) {
  const Printer printer(settings_, car_.timeline(), now);
  const Protocol protocol = *open_;
  std::vector<Heard> heard;
  Time quiet = now;
  for (const Reply& reply : replies) {
    const Time start = std::max(reply.time, quiet + (is_k_line(protocol) ? k_line_pause : 1ms));
    quiet = start + static_cast<int>(reply.message.size() + framing_bytes) * byte_time(protocol);
    const auto from = static_cast<std::uint8_t>(reply.from);
    heard.push_back({quiet, {printer.reply(protocol, from, reply.message)}, is_pending(reply)});
    car_.finish_replying(quiet);
  }
  return heard;
}

Time Tester::timeout() const {
  if (settings_.adaptive_timing == 0 || !slowest_) {
    return settings_.timeout;
  }
  const Time margin = *slowest_ / (settings_.adaptive_timing == 1 ? 2 : 4);
  return std::min(*slowest_ + margin + 4ms, settings_.timeout);
}

Response Tester::listen(const std::vector<Reply>& replies, const ObdCommand& request, Time now) {
  std::vector<Heard> frames =
      is_can(*open_) ? hear_can(replies, now) : hear_older_bus(replies, now);
  Response response{.end = now + settings_.timeout};
  std::optional<Time> longest_wait;
  Time previous = now;
  unsigned counted = 0;
  bool waiting = false;
  for (Heard& frame : frames) {
    if (frame.time > response.end) {
      break;
    }
    for (std::string& line : frame.lines) {
      response.lines.push_back({frame.time, std::move(line)});
    }
    if (!waiting) {
      longest_wait = std::max(longest_wait.value_or(0ms), frame.time - previous);
    }
    previous = frame.time;
    waiting = (waiting || frame.pending) && &frame != &frames.back();
    response.end = frame.time + (waiting ? pending_timeout : timeout());
    if (!frame.pending && ++counted == request.frames) {
      response.end = frame.time;
      break;
    }
  }
  if (response.lines.empty()) {
    response.lines.push_back({response.end, "NO DATA"});
  }
  // The timer lengthens at once, shortens gradually, and starts afresh after a silence.
  const Time remembered = slowest_.value_or(0ms) * 7 / 8;
  slowest_ = longest_wait ? std::optional(std::max(*longest_wait, remembered)) : std::nullopt;
  last_activity_ = response.end;
  return response;
}

std::optional<Time> Tester::next_keep_alive() const {
  if (!open_ || !is_k_line(*open_) || settings_.keep_alive == 0ms) {
    return std::nullopt;
  }
  return last_activity_ + settings_.keep_alive;
}

void Tester::send_keep_alive() {
  last_activity_ = *next_keep_alive();
  car_.count_request(last_activity_);
}

}  // namespace obd::sim
