#include "obd/protocol/vehicle/read_trials.hpp"

#include <algorithm>
#include <utility>

#include "obd/protocol/bus/can_frame.hpp"

namespace obd {
namespace {

using Result = ReadTrials::Result;

/// One lost reply proves nothing.
constexpr unsigned usual_tries = 3;
constexpr std::size_t silent_reads_until_absent = 3;

/// "Busy" and "conditions not correct".
bool may_pass(std::uint8_t refusal_code) {
  return refusal_code == 0x21 || refusal_code == 0x22;
}

Result answered(Parameter parameter, ByteView data, Ecu source, Time latency) {
  // Whoever answers is the one believed from now on.
  parameter.ecu = parameter.ecu.anonymous() ? source : parameter.ecu;
  // Without a header there is no telling data from padding.
  if (parameter.address && !source.anonymous()) {
    parameter.address->reply = CanId{source.address, parameter.address->request.extended};
    parameter.length = data.size();
  }
  return {Result::Kind::answered, parameter, {data.begin(), data.end()}, latency};
}

Result result_of(const Parameter& asked, const Request& request, const Reply& reply,
                 Dialect dialect) {
  const std::string ecu =
      asked.address ? "the ECU at " + to_string(asked.address->request) : "the car";
  Result result{
      .kind = Result::Kind::silent, .parameter = asked, .cause = ecu + " does not answer for it"};
  if (!reply.error.empty() && reply.error != "NO DATA") {
    result.cause += ": " + reply.error;
  }
  for (const Message& message : reply.messages) {
    if (!may_be_from(message, asked.ecu)) {
      continue;
    }
    if (const Reading data = split_readings(dialect, {&asked, 1}, message).front()) {
      return answered(asked, *data, message.ecu, reply.latency);
    }
    if (const auto code = refusal(request.payload, message.bytes);
        code && result.kind != Result::Kind::failing) {
      result.kind = may_pass(*code) ? Result::Kind::failing : Result::Kind::refused;
      result.cause = ecu + " has " + describe_refusal(*code);
    } else if (is_pending(request.payload, message.bytes) && result.kind == Result::Kind::silent) {
      result.kind = Result::Kind::failing;
    }
  }
  return result;
}

}  // namespace

const Result* ReadTrials::find(const DiagnosticRead& read) const {
  const auto found = results_.find(read);
  return found == results_.end() ? nullptr : &found->second;
}

unsigned ReadTrials::tries_for(const DiagnosticRead& read) const {
  const auto ecu = ecus_.find(read.ecu);
  const bool seems_absent = read.ecu && ecu != ecus_.end() && !ecu->second.has_spoken &&
                            ecu->second.unanswered.size() >= silent_reads_until_absent;
  return seems_absent ? 1 : usual_tries;
}

bool ReadTrials::accept(const Parameter& asked, const Request& request, const Reply& reply,
                        Dialect dialect, bool is_last_try) {
  if (std::exchange(last_asked_, asked.address) != asked.address) {
    changing_ += reply.setup;
    ++changes_;
  }
  Result result = result_of(asked, request, reply, dialect);
  // Asked of all, one ECU's refusal says nothing of the others.
  const bool is_certain = result.kind == Result::Kind::answered ||
                          (result.kind == Result::Kind::refused && asked.address);
  if (!is_certain && !is_last_try) {
    return false;
  }
  EcuRecord& ecu = ecus_[asked.address];
  if (result.kind == Result::Kind::silent) {
    ecu.unanswered.push_back(asked);
  } else {
    ecu.has_spoken = true;
  }
  results_[{asked.pid, asked.address}] = std::move(result);
  return true;
}

std::vector<Parameter> ReadTrials::of_silent_ecus() const {
  std::vector<Parameter> reads;
  for (const auto& [address, ecu] : ecus_) {
    if (address && !ecu.has_spoken) {
      reads.push_back(ecu.unanswered.front());
    }
  }
  return reads;
}

}  // namespace obd
