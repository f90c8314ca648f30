#include "obd/protocol/vehicle/candidates.hpp"

#include <algorithm>

#include "obd/protocol/services/vin.hpp"
#include "obd/signals/catalogue.hpp"

namespace obd {
namespace {

std::string cause_of(const ReadTrials::Result& result, const Signal& way) {
  const bool wants_session = way.profile && way.profile->wants_session;
  return result.cause +
         (wants_session ? "; its profile enters a diagnostic session first, which obdmon never does"
                        : "");
}

}  // namespace

Candidates::Candidates(const Vehicle& vehicle, std::span<const Signal> wanted)
    : vehicle_(&vehicle), model_year_(model_year_of(vehicle.vin)), wanted_(wanted.size()) {
  for (std::size_t index = 0; index < wanted.size(); ++index) {
    for (const Signal* way : wanted[index].ways_to_read()) {
      add(*way, wanted_[index]);
    }
  }
}

void Candidates::add(const Signal& way, Wanted& wanted) const {
  if (const auto* none = std::get_if<NoRead>(&way.origin)) {
    wanted.cause = none->cause;
  } else if (!way.applies_in(model_year_)) {
    wanted.cause =
        model_year_
            ? "its profile does not give it for model year " + std::to_string(*model_year_) +
                  ", which the VIN names; --model-year overrules that"
            : "it depends on the model year, which the car does not tell; give --model-year";
  } else if (const auto parameter = way.is<Computed>() ? Parameter{} : locate(way)) {
    wanted.candidates.push_back({{*parameter, &way}});
  }
}

std::optional<Parameter> Candidates::locate(const Signal& signal) const {
  const DiagnosticRead* read = signal.read();
  if (read == nullptr || (read->ecu && !is_can(vehicle_->protocol)) ||
      !signal.applies_in(model_year_)) {
    return std::nullopt;
  }
  const bool is_merged = signal.merge != Signal::Merge::none;
  if (is_merged && !read->pid.is_standard() && vehicle_->dialect != Dialect::j1979_2) {
    return std::nullopt;
  }
  Parameter parameter = parameter_of(*read);
  const std::optional<Ecu> ecu = vehicle_->believed_for(*read);
  if (!ecu || (parameter.length && *parameter.length < bytes_needed(signal))) {
    return std::nullopt;
  }
  parameter.ecu = *ecu;
  parameter.of_all_ecus = !read->ecu && (is_merged || read->pid == status_pid);
  return parameter;
}

/// Only a reply shows a length that depends on the car, whether a sensor is fitted, whether a
/// maker's signal exists, and whether a PID that has an equivalent works.
std::optional<Candidates::Question> Candidates::next_question(const ReadTrials& trials) {
  for (Wanted& wanted : wanted_) {
    const auto& candidates = wanted.candidates;
    while (!candidates.empty() && !candidates.front().asked &&
           candidates.front().read_as->is_makers_own()) {
      if (const auto parameter = untried_read(*candidates.front().read_as, trials)) {
        return Question{*parameter, true};
      }
      judge_first(wanted, trials);
    }
    if (candidates.empty() || candidates.front().asked) {
      continue;
    }
    const Candidate& first = candidates.front();
    const auto is_other_pid = [&](const Candidate& other) {
      return other.parameter.pid != first.parameter.pid;
    };
    if (!first.parameter.length || first.read_as->support_bit ||
        std::ranges::any_of(candidates, is_other_pid)) {
      return Question{first.parameter};
    }
  }
  return std::nullopt;
}

std::optional<Parameter> Candidates::untried_read(const Signal& way,
                                                  const ReadTrials& trials) const {
  for (const Signal& source : way.sources()) {
    if (const auto parameter =
            trials.find(*source.read()) == nullptr ? locate(source) : std::nullopt) {
      return parameter;
    }
  }
  return std::nullopt;
}

/// One that exists but gives no value goes behind the others, and is used if they are no better.
void Candidates::judge_first(Wanted& wanted, const ReadTrials& trials) const {
  Candidate candidate = std::move(wanted.candidates.front());
  wanted.candidates.pop_front();
  const Signal& way = *candidate.read_as;
  std::vector<double> values;
  for (const Signal& source : way.sources()) {
    const ReadTrials::Result* result = locate(source) ? trials.find(*source.read()) : nullptr;
    if (result != nullptr && !result->exists()) {
      wanted.cause = cause_of(*result, way);
    } else if (result != nullptr && result->kind == ReadTrials::Result::Kind::answered &&
               !is_present(source, result->data)) {
      wanted.cause = "the car's reply is too short to hold it";
    } else if (result != nullptr) {
      candidate.parts.push_back(
          {&source, result->parameter, decode(source, result->data), result->latency});
      if (const auto value = candidate.parts.back().value) {
        values.push_back(*value);
      }
    }
  }
  if (candidate.parts.empty() ||
      (!way.is_extreme() && candidate.parts.size() < way.sources().size())) {
    return;
  }
  // A profile lists the cells of the largest battery, and those that this one lacks have no value.
  std::erase_if(candidate.parts, [&](const Location::Part& part) {
    return way.is_extreme() && !values.empty() && !part.value &&
           trials.find(*part.signal->read())->kind == ReadTrials::Result::Kind::answered;
  });
  candidate.asked = true;
  candidate.parameter = candidate.parts.front().parameter;
  candidate.value = way.is<Computed>() ? compute(way, values) : candidate.parts.front().value;
  wanted.candidates.insert(candidate.value ? wanted.candidates.begin() : wanted.candidates.end(),
                           std::move(candidate));
}

void Candidates::note_reading(const Parameter& asked, ByteView data, Ecu source) {
  for (auto& [candidates, cause] : wanted_) {
    std::erase_if(candidates, [&](const Candidate& candidate) {
      return candidate.parameter == asked && !is_present(*candidate.read_as, data);
    });
    for (Candidate& candidate : candidates) {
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
}

/// A PID that is listed but fails goes behind the others, and is used if they are no better.
void Candidates::note_failure(const Parameter& asked, bool is_absent) {
  for (auto& [candidates, cause] : wanted_) {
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

std::vector<std::optional<Location>> Candidates::locations() const {
  std::vector<std::optional<Location>> locations(wanted_.size());
  for (std::size_t index = 0; index < wanted_.size(); ++index) {
    if (!wanted_[index].candidates.empty()) {
      const Location& first = wanted_[index].candidates.front();
      locations[index] = first;
    }
  }
  return locations;
}

std::vector<const Location*> Candidates::all() const {
  std::vector<const Location*> left;
  for (const Wanted& wanted : wanted_) {
    for (const Candidate& candidate : wanted.candidates) {
      left.push_back(&candidate);
    }
  }
  return left;
}

}  // namespace obd
