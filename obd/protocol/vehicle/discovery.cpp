#include "obd/protocol/vehicle/discovery.hpp"

#include <algorithm>
#include <map>
#include <ranges>
#include <set>
#include <utility>

#include "obd/protocol/bus/isotp.hpp"
#include "obd/protocol/services/vin.hpp"
#include "obd/signals/catalogue.hpp"

namespace obd {
namespace {

constexpr Pid module_voltage_pid{0x42};

/// One lost reply proves nothing.
constexpr unsigned probe_tries = 2;
constexpr unsigned read_tries = 3;
/// Going on without the scaling could give false values.
constexpr unsigned scaling_tries = 5;

std::set<Ecu> ecus_answering(const Request& request, const Reply& reply) {
  std::set<Ecu> ecus;
  for (const Message& message : reply.messages) {
    if (answers(request.payload, message.bytes)) {
      ecus.insert(message.ecu);
    }
  }
  return ecus;
}

/// Other refusals, such as "busy" or "conditions not correct", may pass.
bool is_refused_for_good(const Request& request, const Reply& reply, Ecu ecu) {
  return std::ranges::any_of(reply.messages, [&](const Message& message) {
    const std::uint8_t code = refusal(request.payload, message.bytes).value_or(0);
    const bool lasting = (code >= 0x11 && code <= 0x13) || code == 0x31 || code == 0x33;
    return lasting && !ecu.anonymous() && may_be_from(message, ecu);
  });
}

bool is_refused_for_now(const Request& request, const Reply& reply) {
  return std::ranges::any_of(reply.messages, [&](const Message& message) {
    const std::uint8_t code = refusal(request.payload, message.bytes).value_or(0);
    return code == 0x21 || code == 0x22 || is_pending(request.payload, message.bytes);
  });
}

/// The transports speak only the addressing of ISO 15765-4, in the width of the car's protocol.
bool can_reach(Protocol protocol, const EcuAddress& ecu) {
  return is_can(protocol) && ecu.is_standard() &&
         ecu.request.extended == has_extended_ids(protocol);
}

}  // namespace

Discovery::Discovery(Vehicle& vehicle, std::span<const Signal> wanted, std::size_t max_pids)
    : vehicle_(vehicle), wanted_(wanted), max_pids_(max_pids), candidates_(wanted.size()) {
  vehicle_.speed_ups = {};
  plan_stage();
  plan();
}

Query Discovery::query() const {
  if (stage_ == Stage::vin) {
    return {.request = {.payload = vin_request(vehicle_.dialect), .optional = true},
            .purpose = Purpose::vin};
  }
  SpeedUps used = vehicle_.speed_ups;
  if (stage_ == Stage::frame_count) {
    used.frame_count = !vehicle_.ecus.empty();
  } else if (stage_ == Stage::physical) {
    used = {.physical = true};
  } else if (stage_ == Stage::recheck || steps_.front().tries == 1) {
    // A last try goes without, in case a speed-up is what has spoilt the others.
    used = {};
  }
  const std::vector<Parameter>& asked = steps_.front().asked;
  Query query{vehicle_.request(asked, used), pids_of(asked), Purpose::discovery};
  query.request.optional = is_optional();
  return query;
}

/// A car owes an answer only to a plain request for a PID that it lists.
bool Discovery::is_optional() const {
  if (stage_ == Stage::frame_count) {
    return !vehicle_.ecus.empty();
  }
  return stage_ == Stage::physical || stage_ == Stage::batching ||
         !steps_.front().asked.front().pid.is_standard();
}

std::vector<std::optional<Location>> Discovery::locations() const {
  std::vector<std::optional<Location>> locations(candidates_.size());
  for (std::size_t index = 0; index < candidates_.size(); ++index) {
    if (!candidates_[index].empty()) {
      locations[index] = Location{candidates_[index][0].parameter, candidates_[index][0].read_as};
    }
  }
  return locations;
}

void Discovery::accept(const Reply& reply) {
  const Step step = steps_.front();
  steps_.front().retried = true;
  const bool settled = learn(step, reply);
  if (settled || --steps_.front().tries == 0) {
    steps_.pop_front();
  }
  plan();
}

void Discovery::plan() {
  while (steps_.empty() && stage_ != Stage::end) {
    if (stage_ == Stage::bitmaps) {
      plan_bitmaps();
    } else if (stage_ == Stage::single_reads) {
      plan_single_reads();
    }
    if (steps_.empty()) {
      stage_ = static_cast<Stage>(static_cast<int>(stage_) + 1);
      plan_stage();
    }
  }
}

void Discovery::plan_stage() {
  switch (stage_) {
    case Stage::frame_count:
      // A J1979-2 car has not given its first bitmap yet, which takes one try more.
      steps_.push_back(
          {{bitmap_parameter(first_bitmap)}, vehicle_.ecus.empty() ? read_tries : probe_tries});
      break;
    case Stage::recheck:
      // An ECU whose first answer was lost would be cut off by the count of frames for good.
      if (!std::exchange(rechecked_, true)) {
        steps_.push_back({{bitmap_parameter(first_bitmap)}});
      }
      break;
    case Stage::physical:
      locate_signals();
      if (is_can(vehicle_.protocol) && vehicle_.ecus.size() > 1) {
        add_standard_read(first_bitmap, vehicle_.ecus.front(), 1);
      }
      break;
    case Stage::scaling:
      plan_scaling();
      break;
    case Stage::module_voltage:
      if (const EcuProfile* source = vehicle_.source_of(module_voltage_pid)) {
        add_standard_read(module_voltage_pid, *source, probe_tries);
      }
      break;
    case Stage::batching:
      plan_batches();
      break;
    case Stage::vin:
      if (vehicle_.vin.empty()) {
        steps_.push_back({.tries = read_tries});
      }
      break;
    case Stage::bitmaps:
    case Stage::single_reads:
    case Stage::end:
      break;
  }
}

/// Follows the chain of bitmaps as far as anything is wanted. The one that holds PID 42 also holds
/// those of the scaling.
void Discovery::plan_bitmaps() {
  std::uint16_t highest = module_voltage_pid.number;
  for (const Signal& signal : wanted_) {
    highest = std::max(highest, highest_pid(signal).number);
  }
  for (; next_bitmap_ < highest && steps_.empty(); next_bitmap_ += pids_per_bitmap) {
    const Pid bitmap{next_bitmap_};
    if (vehicle_.lacks_bitmap(bitmap) || (bitmap == first_bitmap && vehicle_.ecus.empty())) {
      steps_.push_back({{bitmap_parameter(bitmap)}, read_tries});
    }
  }
}

void Discovery::plan_scaling() {
  for (const EcuProfile& profile : vehicle_.ecus) {
    std::set<Pid> needed;
    for (const Candidate& candidate : std::views::join(candidates_)) {
      const Range range = candidate.read_as->range;
      if (candidate.parameter.ecu == profile.ecu && range != Range::fixed) {
        needed.insert(range == Range::maf ? Scaling::maf_maximum_pid : Scaling::maxima_pid);
      }
    }
    for (const Pid pid : needed) {
      if (profile.supported[pid.number]) {
        add_standard_read(pid, profile, scaling_tries);
      }
    }
  }
}

/// Only a reply shows a length that depends on the car, whether a sensor is fitted, whether a
/// user's own signal exists, and whether a PID that has an equivalent works.
void Discovery::plan_single_reads() {
  for (const Candidates& candidates : candidates_) {
    if (candidates.empty() || candidates.front().asked) {
      continue;
    }
    const Candidate& first = candidates.front();
    const auto is_other_pid = [&](const Candidate& other) {
      return other.parameter.pid != first.parameter.pid;
    };
    if (!first.parameter.length || first.read_as->support_bit ||
        std::ranges::any_of(candidates, is_other_pid)) {
      steps_.push_back({{first.parameter}, read_tries});
      return;
    }
  }
}

/// Tries the fullest request that will be needed, and then smaller ones.
void Discovery::plan_batches() {
  std::map<Ecu, std::vector<Parameter>> groups;
  for (const std::optional<Location>& location : locations()) {
    if (location && location->parameter.length && location->parameter.pid.is_standard()) {
      std::vector<Parameter>& group = groups[location->parameter.ecu];
      if (std::ranges::find(group, location->parameter) == group.end()) {
        group.push_back(location->parameter);
      }
    }
  }
  if (groups.empty() || !is_can(vehicle_.protocol)) {
    return;
  }
  const auto group_size = [](const auto& entry) {
    return entry.second.size();
  };
  const std::vector<Parameter>& largest = std::ranges::max_element(groups, {}, group_size)->second;
  const std::size_t fit_in_frame =
      (isotp::single_frame_bytes - 1) / identifier_bytes(vehicle_.dialect, first_bitmap);
  const std::size_t most = std::min({max_pids_, fit_in_frame, largest.size()});
  if (most > 1) {
    const std::span<const Parameter> fullest(largest.data(), most);
    steps_.push_back({{fullest.begin(), fullest.end()}, probe_tries + 1});
  }
  for (const std::size_t size : {3U, 2U}) {
    if (size < most) {
      const auto last = std::span(largest).last(size);
      steps_.push_back({{last.begin(), last.end()}});
    }
  }
}

void Discovery::add_standard_read(Pid pid, const EcuProfile& source, unsigned tries) {
  steps_.push_back({{{.pid = pid, .ecu = source.ecu, .length = data_length(pid)}}, tries});
}

void Discovery::locate_signals() {
  for (std::size_t index = 0; index < wanted_.size(); ++index) {
    for (const Signal* way : wanted_[index].ways_to_read()) {
      if (const auto parameter = locate(*way)) {
        candidates_[index].push_back({{*parameter, way}});
      }
    }
  }
}

std::optional<Parameter> Discovery::locate(const Signal& signal) const {
  const DiagnosticRead* read = signal.read();
  if (read == nullptr || (read->ecu && !can_reach(vehicle_.protocol, *read->ecu))) {
    return std::nullopt;
  }
  const bool is_merged = signal.merge != Signal::Merge::none;
  if (is_merged && !read->pid.is_standard() && vehicle_.dialect != Dialect::j1979_2) {
    return std::nullopt;
  }
  const std::optional<Ecu> ecu = vehicle_.believed_for(*read);
  const std::optional<std::size_t> length = data_length(read->pid);
  if (!ecu || (length && *length < bytes_needed(signal))) {
    return std::nullopt;
  }
  return Parameter{.pid = read->pid,
                   .ecu = *ecu,
                   .length = length,
                   .address = read->ecu,
                   .of_all_ecus = !read->ecu && (is_merged || read->pid == status_pid)};
}

bool Discovery::learn(const Step& step, const Reply& reply) {
  switch (stage_) {
    case Stage::frame_count:
      return learn_frame_count(step, reply);
    case Stage::bitmaps:
      vehicle_.learn_bitmaps(step.asked.front().pid, reply);
      return !vehicle_.ecus.empty() && !vehicle_.lacks_bitmap(step.asked.front().pid);
    case Stage::recheck:
      vehicle_.learn_bitmaps(first_bitmap, reply);
      stage_ = Stage::bitmaps;
      next_bitmap_ = 0;
      return true;
    case Stage::physical:
      return learn_physical(step, reply);
    case Stage::scaling:
    case Stage::module_voltage:
    case Stage::single_reads:
      return learn_single_read(step, reply);
    case Stage::batching:
      return learn_batching(step, reply);
    case Stage::vin:
    case Stage::end:
      break;
  }
  vehicle_.vin = find_vin(vehicle_.dialect, reply).value_or("");
  return !vehicle_.vin.empty();
}

bool Discovery::learn_frame_count(const Step& step, const Reply& reply) {
  const Request request = query().request;
  vehicle_.learn_bitmaps(step.asked.front().pid, reply);
  const bool complete =
      request.frames > 0 && ecus_answering(request, reply).size() >= request.frames;
  vehicle_.speed_ups.frame_count = complete && !vehicle_.ecus_indistinct;
  return complete;
}

/// An adapter may say OK to a header and ask every ECU all the same.
bool Discovery::learn_physical(const Step& step, const Reply& reply) {
  vehicle_.speed_ups.physical =
      ecus_answering(query().request, reply) == std::set{step.asked.front().ecu};
  return true;
}

bool Discovery::learn_single_read(const Step& step, const Reply& reply) {
  const Parameter& asked = step.asked.front();
  const Request request = query().request;
  const auto data = find_reading(vehicle_.dialect, asked, reply);
  if (!data) {
    // A standard PID has been announced, and so is only failing. Nobody has vouched for a user's.
    const bool absent =
        !asked.pid.is_standard() && (is_refused_for_good(request, reply, asked.ecu) ||
                                     (step.tries == 1 && !is_refused_for_now(request, reply)));
    if (stage_ == Stage::single_reads && (absent || step.tries == 1)) {
      note_failure(asked, absent);
    }
    return absent;
  }
  if (stage_ == Stage::scaling) {
    std::ranges::find(vehicle_.ecus, asked.ecu, &EcuProfile::ecu)->scaling.learn(asked.pid, *data);
    return true;
  }
  if (stage_ == Stage::module_voltage) {
    module_voltage_ = decode(*Catalogue().find(asked.pid).front(), *data);
    return true;
  }
  // Whoever answers for a user's signal is the one believed from now on.
  const auto source = std::ranges::find_if(reply.messages, [&](const Message& message) {
    return may_be_from(message, asked.ecu) && answers(request.payload, message.bytes);
  });
  note_reading(asked, *data, source->ecu);
  return true;
}

void Discovery::note_reading(const Parameter& asked, ByteView data, Ecu source) {
  for (Candidates& candidates : candidates_) {
    std::erase_if(candidates, [&](const Candidate& candidate) {
      return candidate.parameter == asked && !is_present(*candidate.read_as, data);
    });
  }
  for (Candidate& candidate : std::views::join(candidates_)) {
    if (candidate.parameter != asked) {
      continue;
    }
    candidate.asked = true;
    if (asked.ecu.anonymous()) {
      candidate.parameter.ecu = source;
    }
    // Without a header there is no telling data from padding.
    if (!source.anonymous() && (length_depends_on_banks(asked.pid) || asked.address)) {
      candidate.parameter.length = data.size();
    }
  }
}

/// A PID that is listed but fails goes behind the others, and is used if they are no better.
void Discovery::note_failure(const Parameter& asked, bool is_absent) {
  for (Candidates& candidates : candidates_) {
    const auto failed = std::ranges::stable_partition(
        candidates, [&](const Candidate& candidate) { return candidate.parameter != asked; });
    for (Candidate& candidate : failed) {
      candidate.asked = true;
    }
    if (is_absent) {
      candidates.erase(failed.begin(), failed.end());
    }
  }
}

/// One PID of several may simply be failing.
bool Discovery::learn_batching(const Step& step, const Reply& reply) {
  const auto readings = find_readings(vehicle_.dialect, step.asked, reply);
  const auto missing =
      static_cast<std::size_t>(std::ranges::count(readings, false, &Reading::has_value));
  if (missing > 1 || readings.size() - missing < 2) {
    return false;
  }
  vehicle_.speed_ups.pids_per_request = step.asked.size();
  vehicle_.speed_ups.count_when_shared = !step.retried || step.tries > 1;
  steps_.resize(1);
  return true;
}

}  // namespace obd
