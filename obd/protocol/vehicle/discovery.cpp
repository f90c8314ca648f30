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

bool is_refused_for_now(const Request& request, const Reply& reply) {
  return std::ranges::any_of(reply.messages, [&](const Message& message) {
    const std::uint8_t code = refusal(request.payload, message.bytes).value_or(0);
    return code == 0x21 || code == 0x22 || is_pending(request.payload, message.bytes);
  });
}

bool depends_on_year(const Signal& signal) {
  return (signal.profile && signal.profile->years) ||
         std::ranges::any_of(signal.parts, depends_on_year) ||
         std::ranges::any_of(signal.equivalents, depends_on_year);
}

}  // namespace

Discovery::Discovery(Vehicle& vehicle, std::span<const Signal> wanted, std::size_t max_pids)
    : vehicle_(vehicle), wanted_(wanted), max_pids_(max_pids), candidates_(vehicle, {}) {
  vehicle_.speed_ups = {};
  plan_stage();
  plan();
}

Query Discovery::query() const {
  if (asks_for_vin()) {
    return {.request = {.payload = vin_request(vehicle_.dialect), .optional = true},
            .purpose = Purpose::vin};
  }
  SpeedUps used = vehicle_.speed_ups;
  if (stage_ == Stage::frame_count) {
    used.frame_count = !vehicle_.ecus.empty();
  } else if (stage_ == Stage::makers_frame_count) {
    used.frame_count = true;
  } else if (stage_ == Stage::physical) {
    used = {.physical = true};
  } else if (stage_ == Stage::recheck || steps_.front().tries == 1) {
    // A last try goes without, in case a speed-up is what has spoilt the others.
    used = {};
  }
  const std::vector<Parameter>& asked = steps_.front().asked;
  Query query{vehicle_.request(asked, used), pids_of(asked), Purpose::discovery};
  query.request.optional = is_optional();
  // An adapter that has learnt its timing from a quick ECU would give up on a slow one.
  query.request.fixed_timeout = steps_.front().is_trial && steps_.front().retried;
  return query;
}

/// A car owes an answer only to a plain request for a PID that it lists.
bool Discovery::is_optional() const {
  if (vehicle_.ecus.empty() && vehicle_.sign_of_life) {
    return true;
  }
  if (stage_ == Stage::frame_count) {
    return !vehicle_.ecus.empty();
  }
  return stage_ == Stage::physical || stage_ == Stage::batching ||
         !steps_.front().asked.front().pid.is_standard();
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
  const bool owes_bitmap = vehicle_.ecus.empty() && !vehicle_.sign_of_life;
  switch (stage_) {
    case Stage::frame_count:
      // A J1979-2 car has not given its first bitmap yet, which takes one try more.
      steps_.push_back({{bitmap_parameter(first_bitmap)}, owes_bitmap ? read_tries : probe_tries});
      break;
    case Stage::recheck:
      // An ECU whose first answer was lost would be cut off by the count of frames for good.
      if (!std::exchange(rechecked_, true)) {
        steps_.push_back({{bitmap_parameter(first_bitmap)}});
      }
      break;
    case Stage::physical:
      candidates_ = Candidates(vehicle_, wanted_);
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
    case Stage::makers_frame_count:
      if (vehicle_.ecus.empty() && vehicle_.sign_of_life && vehicle_.sign_of_life->length) {
        steps_.push_back({{*vehicle_.sign_of_life}, probe_tries});
      }
      break;
    case Stage::batching:
      plan_batches();
      break;
    case Stage::early_vin:
    case Stage::vin:
      if (vehicle_.vin.empty() &&
          std::ranges::any_of(wanted_, depends_on_year) == (stage_ == Stage::early_vin)) {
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
    if (vehicle_.lacks_bitmap(bitmap) ||
        (bitmap == first_bitmap && vehicle_.ecus.empty() && !vehicle_.sign_of_life)) {
      steps_.push_back({{bitmap_parameter(bitmap)}, read_tries});
    }
  }
}

void Discovery::plan_scaling() {
  for (const EcuProfile& profile : vehicle_.ecus) {
    std::set<Pid> needed;
    for (const Location* candidate : candidates_.all()) {
      const Range range = candidate->read_as->range;
      if (candidate->parameter.ecu == profile.ecu && range != Range::fixed) {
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

void Discovery::plan_single_reads() {
  if (const auto question = candidates_.next_question(trials_)) {
    const Parameter& asked = question->parameter;
    steps_.push_back(
        {.asked = {asked},
         .tries = question->is_trial ? trials_.tries_for({asked.pid, asked.address}) : read_tries,
         .is_trial = question->is_trial});
  }
}

/// Tries the fullest request that will be needed, and then smaller ones.
void Discovery::plan_batches() {
  std::map<Ecu, std::vector<Parameter>> groups;
  for (const std::optional<Location>& location : candidates_.locations()) {
    if (location && location->parts.empty() && location->parameter.length &&
        location->parameter.pid.is_standard()) {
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
      return step.is_trial ? learn_trial(step, reply) : learn_single_read(step, reply);
    case Stage::makers_frame_count:
      vehicle_.speed_ups.frame_count =
          find_reading(vehicle_.dialect, step.asked.front(), reply).has_value();
      return vehicle_.speed_ups.frame_count;
    case Stage::batching:
      return learn_batching(step, reply);
    case Stage::early_vin:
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

bool Discovery::learn_trial(const Step& step, const Reply& reply) {
  const Parameter& asked = step.asked.front();
  if (!trials_.accept(asked, query().request, reply, vehicle_.dialect, step.tries == 1)) {
    return false;
  }
  const ReadTrials::Result& result = *trials_.find({asked.pid, asked.address});
  std::optional<Parameter>& sign = vehicle_.sign_of_life;
  // The shortest costs least.
  if (sign && result.kind == ReadTrials::Result::Kind::answered &&
      (!sign->length || result.data.size() < *sign->length)) {
    sign = result.parameter;
  }
  return true;
}

bool Discovery::learn_single_read(const Step& step, const Reply& reply) {
  const Parameter& asked = step.asked.front();
  const Request request = query().request;
  const auto data = find_reading(vehicle_.dialect, asked, reply);
  if (!data) {
    // A standard PID has been announced, and so is only failing. Nobody has vouched for F501.
    const bool absent =
        !asked.pid.is_standard() && step.tries == 1 && !is_refused_for_now(request, reply);
    if (stage_ == Stage::single_reads && (absent || step.tries == 1)) {
      candidates_.note_failure(asked, absent);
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
  // Whoever answers for F501 is the one believed from now on.
  const auto source = std::ranges::find_if(reply.messages, [&](const Message& message) {
    return may_be_from(message, asked.ecu) && answers(request.payload, message.bytes);
  });
  candidates_.note_reading(asked, *data, source->ecu);
  return true;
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
