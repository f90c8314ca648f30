#include "obd/sim/car/car.hpp"

#include <algorithm>

#include "obd/protocol/bus/isotp.hpp"

namespace obd::sim {
namespace {

using namespace std::chrono_literals;

constexpr Time ecu_spacing = 2ms;
constexpr Time slow_latency = 400ms;
constexpr Time pending_delay = 150ms;
constexpr Time traffic_period = 100ms;
constexpr std::uint8_t frame_padding = 0xAA;

/// How many bytes of a request name one PID; zero if its service reads none.
std::size_t pid_width(ByteView request) {
  if (request.front() == Pid::current_data) {
    return 1;
  }
  return request.front() == Pid::data_by_identifier ? 2 : 0;
}

bool reads_pids(ByteView request) {
  return request.front() == Pid::current_data && request.size() > 1;
}

bool is_code_service(std::uint8_t service) {
  return service == service::stored_codes || service == service::code_information;
}

}  // namespace

Car::Car(const Setup& setup, double drive_speed)
    : timeline_(setup, drive_speed), vehicle_(timeline_), ecus_(make_ecus(timeline_, vehicle_)) {
  if (setup.report) {
    reported_.emplace(*setup.report);
  }
  for (const Sensor& sensor : vehicle_.sensors()) {
    if (const auto& ecu = sensor.signal->read()->ecu; ecu && !ecu->is_standard()) {
      makers_ecus_.insert(*ecu);
    }
  }
}

const EcuAddress* Car::makers_ecu(CanId request, std::uint8_t first_byte) const {
  const auto found = std::ranges::find_if(makers_ecus_, [&](const EcuAddress& ecu) {
    return ecu.request == request && ecu.ecu_byte().value_or(first_byte) == first_byte;
  });
  return found == makers_ecus_.end() ? nullptr : &*found;
}

const EcuAddress* Car::makers_ecu(Address answering) const {
  const auto found = std::ranges::find(makers_ecus_, answering, answering_address);
  return found == makers_ecus_.end() ? nullptr : &*found;
}

void Car::count_request(Time now) {
  counter_.count(now, vehicle_.parked(now));
  vehicle_.disturb(now);
  if (timeline_.setup().observer.request) {
    timeline_.setup().observer.request(now);
  }
}

std::vector<Reply> Car::ask(ByteView request, std::optional<Address> to, Time now) {
  count_request(now);
  if (!hears(now)) {
    return {};
  }
  if (reported_) {
    return reported_->ask(request, to, now);
  }
  take_offence(request, now);

  Time time =
      now + (timeline_.has(Fault::slow_ecu, now) ? slow_latency : timeline_.setup().latency);
  std::vector<Reply> replies;
  for (const Ecu& ecu : ecus_) {
    const bool engine = ecu.job() == Ecu::Job::engine;
    const bool is_addressed = to ? *to == ecu.address() : makers_ecu(ecu.address()) == nullptr;
    if (!is_addressed || (engine && timeline_.has(Fault::silent_ecu, now))) {
      continue;
    }
    const bool pending = engine && timeline_.strikes(Fault::pending, now, 6);
    const Time ready = pending ? time + pending_delay : time;
    std::vector<Bytes> messages =
        messages_from(ecu, {.bytes = request, .physical = to.has_value(), .now = ready});
    if (pending && !messages.empty()) {
      replies.push_back({ecu.address(), time, refusal(request.front(), Refusal::response_pending)});
    }
    for (Bytes& message : messages) {
      replies.push_back({ecu.address(), ready, std::move(message)});
    }
    time += messages.empty() ? 0ms : ecu_spacing;
  }
  if (!std::ranges::is_sorted(replies, {}, &Reply::time)) {
    std::ranges::stable_sort(replies, {}, &Reply::time);
  }
  if (!replies.empty()) {
    last_reply_ = replies.back().time;
  }
  return replies;
}

bool Car::listens(Address address, Time now) const {
  return vehicle_.awake(now) && std::ranges::find(ecus_, address, &Ecu::address) != ecus_.end();
}

bool Car::hears(Time now) {
  const Time gap = std::max<Time>(minimum_gap(profile().protocol), 10ms);
  const bool too_soon = last_reply_ && now - *last_reply_ < gap;
  return vehicle_.awake(now) && !(too_soon && timeline_.has(Fault::strict_gap, now)) &&
         !timeline_.strikes(Fault::lost_reply, now, 10);
}

void Car::take_offence(ByteView request, Time now) {
  constexpr std::size_t tolerated_rate = 20;
  if (!timeline_.has(Fault::touchy, now)) {
    return;
  }
  const auto unsupported = [&](std::uint8_t number) {
    const auto has_it = [&](const Ecu& ecu) {
      return ecu.has(Pid{number});
    };
    return !Pid{number}.is_bitmap() && std::ranges::none_of(ecus_, has_it);
  };
  if (counter_.last_second() > tolerated_rate ||
      (reads_pids(request) && std::ranges::any_of(request.subspan(1), unsupported))) {
    vehicle_.light_lamp(now);
  }
}

std::vector<Bytes> Car::messages_from(const Ecu& ecu, const EcuRequest& question) {
  const Time now = question.now;
  const std::size_t width = pid_width(question.bytes);
  const std::size_t pids = width == 0 ? 0 : (question.bytes.size() - 1) / width;
  if (pids > 3 && timeline_.has(Fault::small_batches, now)) {
    return {refusal(question.bytes.front(), Refusal::bad_format)};
  }
  if (const auto reason = refusal_by_fault(ecu, question)) {
    return {refusal(question.bytes.front(), *reason)};
  }
  if (reads_pids(question.bytes) && timeline_.strikes(Fault::wrong_pid, now, 30)) {
    return answer_another_pid(ecu, question);
  }

  EcuRequest heard = question;
  if (pids > 1 && timeline_.has(Fault::first_pid_only, now)) {
    heard.bytes = question.bytes.first(1 + width);
  }
  std::vector<Bytes> messages = answer(ecu, profile(), heard);
  if (messages.size() == 1 && messages.front().size() <= isotp::single_frame_bytes &&
      timeline_.strikes(Fault::duplicate, now, 4)) {
    messages.push_back(messages.front());
  }
  if (reads_pids(question.bytes) && ecu.job() == Ecu::Job::engine &&
      timeline_.strikes(Fault::unasked, now, question.bytes[1] == 0 ? 1 : 4)) {
    const std::vector<Bytes> others = answer_another_pid(ecu, question);
    messages.insert(messages.begin(), others.begin(), others.end());
  }
  return messages;
}

std::optional<Refusal> Car::refusal_by_fault(const Ecu& ecu, const EcuRequest& question) const {
  const ByteView request = question.bytes;
  if (reads_pids(request) && !Pid{request[1]}.is_bitmap() &&
      timeline_.has(Fault::busy, question.now)) {
    return Refusal::busy;
  }
  if (is_code_service(request.front()) && ecu.job() == Ecu::Job::engine &&
      timeline_.has(Fault::refused_codes, question.now)) {
    return Refusal::wrong_conditions;
  }
  return std::nullopt;
}

std::vector<Bytes> Car::answer_another_pid(const Ecu& ecu, const EcuRequest& question) const {
  const Bytes other = {Pid::current_data, ecu.pid_other_than(question.bytes[1])};
  return answer(ecu, profile(), {.bytes = other, .now = question.now});
}

std::vector<CanFrame> Car::frames_of(const Reply& reply) {
  const EcuAddress* makers = makers_ecu(reply.from);
  std::vector<CanFrame> frames =
      isotp::segment(CanId::of(reply.from), reply.message, frame_padding,
                     makers != nullptr ? makers->tester_byte() : std::nullopt);
  if (frames.size() > 1 && timeline_.strikes(Fault::lost_frame, reply.time, 5)) {
    const std::size_t lost = 1 + timeline_.pick(frames.size() - 1);
    frames.erase(frames.begin() + static_cast<std::ptrdiff_t>(lost));
  }
  if (is_code_service(reply.message.front() - service::reply_offset) && reply.message.size() > 2 &&
      timeline_.has(Fault::cut_codes, reply.time)) {
    // A list that fits one frame becomes the start of a longer one.
    Bytes longer = reply.message;
    longer.resize(std::max(longer.size(), isotp::single_frame_bytes + 1));
    frames = {isotp::segment(CanId::of(reply.from), longer).front()};
  }
  return frames;
}

std::optional<Time> Car::next_traffic(Time now) const {
  if (profile().gateway || !is_can(profile().protocol)) {
    return std::nullopt;
  }
  const Time next = now + traffic_period;
  if (!vehicle_.parked(next)) {
    return next;
  }
  const Time start = vehicle_.parked_until(next);
  return start == Time::max() ? std::nullopt : std::optional(start);
}

std::optional<CanFrame> Car::traffic(Time now) const {
  if (vehicle_.parked(now) || timeline_.has(Fault::no_ack, now) ||
      timeline_.has(Fault::wrong_bitrate, now)) {
    return std::nullopt;
  }
  const bool extended = has_extended_ids(profile().protocol);
  const auto counter = static_cast<std::uint8_t>(now / traffic_period);
  return CanFrame{.id = {.value = extended ? 0x0CF00400U : 0x0C9U, .extended = extended},
                  .size = 8,
                  .data = {0x80, 0, 0, 0, 0, 0, 0, counter}};
}

}  // namespace obd::sim
