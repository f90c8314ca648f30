#include "obd/protocol/vehicle/vehicle.hpp"

#include <algorithm>
#include <set>

#include "obd/protocol/bus/isotp.hpp"

namespace obd {
namespace {

EcuProfile& find_or_add(std::vector<EcuProfile>& ecus, Ecu ecu) {
  const auto found = std::ranges::find(ecus, ecu, &EcuProfile::ecu);
  return found != ecus.end() ? *found : ecus.emplace_back(EcuProfile{.ecu = ecu});
}

bool has_more_pids(const EcuProfile& left, const EcuProfile& right) {
  const std::size_t left_count = left.supported.count();
  const std::size_t right_count = right.supported.count();
  return left_count != right_count ? left_count > right_count : left.ecu < right.ecu;
}

/// True if the bitmap is news.
bool learn_bitmap(EcuProfile& profile, Pid bitmap, ByteView data) {
  const EcuProfile before = profile;
  const std::bitset<pids_per_bitmap> bits = big_endian(data);
  for (std::size_t offset = 1; offset <= pids_per_bitmap; ++offset) {
    if (bits[pids_per_bitmap - offset]) {
      profile.supported.set(bitmap.number + offset);
    }
  }
  profile.supported.set(bitmap.number);
  profile.bitmaps_heard.set(bitmap.number);
  return profile.supported != before.supported || !before.bitmaps_heard[bitmap.number];
}

/// A log may lack the bitmaps, but an ECU has what it answers for.
void learn_overheard(EcuProfile& profile, const PidData& answer) {
  if (answer.pid.is_bitmap()) {
    learn_bitmap(profile, answer.pid, answer.data);
  } else if (answer.pid.is_standard()) {
    profile.supported.set(answer.pid.number);
    profile.scaling.learn(answer.pid, answer.data);
  }
}

/// The frames in which one ECU answers for those of the parameters that it has.
std::size_t frames_from(const EcuProfile* ecu, Dialect dialect,
                        std::span<const Parameter> parameters) {
  std::size_t bytes = 0;
  for (const Parameter& parameter : parameters) {
    if (ecu == nullptr || ecu->supported[parameter.pid.number]) {
      bytes += identifier_bytes(dialect, parameter.pid) + *parameter.length;
    }
  }
  const std::optional<EcuAddress>& address = parameters.front().address;
  return bytes == 0
             ? 0
             : isotp::frames_needed(1 + bytes, address ? address->tester_byte() : std::nullopt);
}

}  // namespace

Pid highest_pid(const Signal& signal) {
  Pid highest = first_bitmap;
  for (const Signal* way : signal.ways_to_read()) {
    for (const Signal& source : way->sources()) {
      highest = std::max(highest, source.standard_pid().value_or(first_bitmap));
    }
  }
  return highest;
}

std::vector<DiagnosticRead> makers_reads(std::span<const Signal> signals) {
  std::vector<DiagnosticRead> reads;
  std::set<DiagnosticRead> listed;
  for (const Signal& signal : signals) {
    for (const Signal* way : signal.ways_to_read()) {
      for (const Signal& source : way->sources()) {
        if (source.is_makers_own() && listed.insert(*source.read()).second) {
          reads.push_back(*source.read());
        }
      }
    }
  }
  return reads;
}

Parameter bitmap_parameter(Pid bitmap) {
  return {.pid = bitmap, .length = pids_per_bitmap / 8};
}

bool Vehicle::learn_bitmaps(Pid bitmap, const Reply& reply) {
  const Parameter asked = bitmap_parameter(bitmap);
  bool news = false;
  std::size_t anonymous_answers = 0;
  for (const Message& message : reply.messages) {
    const auto data = split_readings(dialect, {&asked, 1}, message).front();
    if (!data) {
      continue;
    }
    news = learn_bitmap(find_or_add(ecus, message.ecu), bitmap, *data) || news;
    anonymous_answers += message.ecu.anonymous() ? 1U : 0U;
  }
  ecus_indistinct = ecus_indistinct || anonymous_answers > 1;
  std::ranges::sort(ecus, has_more_pids);
  return news;
}

std::optional<std::vector<PidData>> Vehicle::overhear(Ecu sender, ByteView message) {
  const auto service = static_cast<std::uint8_t>(message.front() - service::reply_offset);
  if (service != service::current_data && service != service::data_by_identifier) {
    return std::vector<PidData>{};
  }
  // A fuel trim has a second byte on an engine with four banks.
  for (const std::size_t fuel_trim_bytes : {1U, 2U}) {
    SplitReply split = split_by_standard(service, message.subspan(1), fuel_trim_bytes);
    if (!split.rest.empty()) {
      continue;
    }
    for (const PidData& answer : split.pids) {
      learn_overheard(find_or_add(ecus, sender), answer);
    }
    std::ranges::sort(ecus, has_more_pids);
    return std::move(split.pids);
  }
  return std::nullopt;
}

bool Vehicle::lacks_bitmap(Pid bitmap) const {
  return std::ranges::any_of(ecus, [&](const EcuProfile& profile) {
    return profile.supported[bitmap.number] && !profile.bitmaps_heard[bitmap.number];
  });
}

const EcuProfile* Vehicle::source_of(Pid pid) const {
  const auto found = std::ranges::find_if(
      ecus, [&](const EcuProfile& profile) { return profile.supported[pid.number]; });
  return found == ecus.end() ? nullptr : &*found;
}

std::optional<Ecu> Vehicle::believed_for(const DiagnosticRead& read) const {
  if (read.ecu || !read.pid.is_standard()) {
    return parameter_of(read).ecu;
  }
  const EcuProfile* source = source_of(read.pid);
  return source == nullptr ? std::nullopt : std::optional(source->ecu);
}

Scaling Vehicle::scaling_of(Ecu ecu) const {
  const auto found = std::ranges::find(ecus, ecu, &EcuProfile::ecu);
  return found == ecus.end() ? Scaling{} : found->scaling;
}

Request Vehicle::request(std::span<const Parameter> parameters, const SpeedUps& used) const {
  Request request{.payload = request_for(dialect, pids_of(parameters))};
  const Parameter& first = parameters.front();
  request.physical = first.address;
  request.is_makers_own = first.address && !first.pid.is_standard();
  const bool of_all = std::ranges::any_of(parameters, &Parameter::of_all_ecus) && ecus.size() > 1;
  if (!first.address && used.physical && !first.ecu.anonymous() && !of_all) {
    request.physical = first.ecu.can_address();
  }
  const bool counts = used.frame_count && (parameters.size() == 1 || used.count_when_shared);
  if (!counts || !first.length) {
    return request;
  }
  if (request.physical) {
    request.frames = frames_from(nullptr, dialect, parameters);
  } else if (first.pid.is_standard()) {
    for (const EcuProfile& profile : ecus) {
      request.frames += frames_from(&profile, dialect, parameters);
    }
  }
  return request;
}

}  // namespace obd
