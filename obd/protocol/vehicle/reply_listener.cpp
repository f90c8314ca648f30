#include "obd/protocol/vehicle/reply_listener.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace obd {
namespace {

/// Where a file gives no reply id, only the usual one tells its ECU from the others on the bus.
CanId expected_sender(const EcuAddress& ecu) {
  return ecu.reply.value_or(reply_id_for(ecu.request));
}

bool may_answer(const DiagnosticRead& read, CanId sender, isotp::AddressByte address) {
  return read.ecu ? sender == expected_sender(*read.ecu) && address == read.ecu->tester_byte()
                  : is_reply(sender) && !address;
}

/// The service that a message answers, if it is a positive reply.
std::uint8_t service_answered(ByteView message) {
  return static_cast<std::uint8_t>(message.front() - service::reply_offset);
}

bool is_read_service(std::uint8_t number) {
  constexpr std::array reads{
      service::current_data,      service::freeze_frame,     service::stored_codes,
      service::monitor_results,   service::pending_codes,    service::vehicle_information,
      service::permanent_codes,   service::code_information, service::data_by_local_identifier,
      service::data_by_identifier};
  return std::ranges::count(reads, number) > 0;
}

/// A maker's reply stands alone, so all that follows its identifier is data.
std::optional<PidData> as_makers_reply(ByteView message) {
  const SplitReply split = split_reply(service_answered(message), message.subspan(1),
                                       [](Pid, std::size_t left) { return left; });
  return split.pids.empty() ? std::nullopt : std::optional(split.pids.front());
}

}  // namespace

ReplyListener::ReplyListener(std::vector<Signal> wanted) : wanted_(std::move(wanted)) {
  for (std::size_t index = 0; index < wanted_.size(); ++index) {
    const std::vector<const Signal*> ways = wanted_[index].ways_to_read();
    for (std::size_t way = 0; way < ways.size() && wanted_[index].is_polled(); ++way) {
      add({.wanted = index, .way = way, .signal = ways[way]});
    }
  }
}

void ReplyListener::add(Way way) {
  const Signal& signal = *way.signal;
  // The model year is not known here, unless the user has given it to the catalogue.
  if (signal.is_makers_own() ? !signal.applies_in(std::nullopt) : signal.read() == nullptr) {
    return;
  }
  auto& sources = signal.is_makers_own() ? makers_sources_ : standard_sources_;
  for (std::size_t position = 0; position < signal.sources().size(); ++position) {
    const DiagnosticRead* read = signal.sources()[position].read();
    sources.emplace(read->pid, Source{.way = ways_.size(), .position = position, .read = read});
    if (signal.is_makers_own() && read->ecu) {
      const isotp::AddressByte address = read->ecu->tester_byte();
      senders_[expected_sender(*read->ecu)].try_emplace(address, address);
    }
  }
  if (signal.is<Computed>()) {
    way.parts.emplace(signal);
  }
  ways_.push_back(std::move(way));
}

bool ReplyListener::listens_to(CanId id) const {
  return is_reply(id) || senders_.contains(id);
}

ReplyListener::Result ReplyListener::accept(const CanFrame& frame, Time now) {
  using Progress = isotp::Reassembler::Progress;
  Result result;
  if (!listens_to(frame.id)) {
    return result;
  }
  auto& reassemblers = senders_[frame.id];
  if (is_reply(frame.id)) {
    reassemblers.try_emplace(isotp::AddressByte{});
  }
  for (auto& [address, reassembler] : reassemblers) {
    const Progress progress = reassembler.accept(frame);
    if (progress == Progress::complete) {
      accept_message({frame.id, address, reassembler.message(), now}, result);
    } else if (progress == Progress::broken) {
      result.fault = Fault::missing_frame;
    }
  }
  return result;
}

void ReplyListener::accept_message(const Arrival& arrival, Result& result) {
  if (!is_read_service(service_answered(arrival.message))) {
    return;
  }
  if (is_reply(arrival.sender) && !arrival.address) {
    if (const auto answers = vehicle_.overhear({arrival.sender.value}, arrival.message)) {
      for (const PidData& answer : *answers) {
        accept_standard(arrival, answer, result.values);
      }
    } else {
      result.fault = Fault::wrong_length;
    }
  }
  accept_makers(arrival, result.values);
  result.is_reply = result.fault == Fault::none;
}

void ReplyListener::accept_standard(const Arrival& arrival, const PidData& answer,
                                    std::vector<Heard>& values) {
  const Ecu sender{arrival.sender.value};
  for (auto [at, end] = standard_sources_.equal_range(answer.pid); at != end; ++at) {
    const Way& way = ways_[at->second.way];
    const bool is_merged = way.signal->merge != Signal::Merge::none;
    const std::optional<double> value =
        is_merged
            ? signal_value(*way.signal,
                           {.readings = note_for_merging(sender, answer), .all_answered = true},
                           vehicle_)
            : value_in(at->second, sender, answer.data);
    if (value) {
      values.push_back({way.wanted, way.way, *value, answer.pid,
                        is_merged ? std::nullopt : std::optional(arrival.sender)});
    }
  }
}

void ReplyListener::accept_makers(const Arrival& arrival, std::vector<Heard>& values) {
  const std::optional<PidData> answer = as_makers_reply(arrival.message);
  if (!answer) {
    return;
  }
  const Ecu sender{arrival.sender.value};
  // One reply can hold many parts of a way, which then has one value.
  std::map<std::size_t, std::optional<double>> by_way;
  for (auto [at, end] = makers_sources_.equal_range(answer->pid); at != end; ++at) {
    Source& source = at->second;
    if (!may_answer(*source.read, arrival.sender, arrival.address)) {
      continue;
    }
    if (auto& parts = ways_[source.way].parts; !parts) {
      by_way[source.way] = value_in(source, sender, answer->data);
    } else if (believed_for(source, sender) == sender) {
      parts->accept(source.position, answer->data, arrival.time);
      by_way.try_emplace(source.way);
    }
  }
  for (const auto& [index, own_value] : by_way) {
    const Way& way = ways_[index];
    if (const auto value = way.parts ? way.parts->value(arrival.time) : own_value) {
      values.push_back({way.wanted, way.way, *value, answer->pid, arrival.sender});
    }
  }
}

Ecu ReplyListener::believed_for(Source& source, Ecu sender) const {
  source.first_to_answer = source.first_to_answer.value_or(sender);
  const Ecu believed = vehicle_.believed_for(*source.read).value_or(Ecu{});
  return believed.anonymous() ? *source.first_to_answer : believed;
}

/// For a way that is neither computed nor merged.
std::optional<double> ReplyListener::value_in(Source& source, Ecu sender, ByteView data) const {
  const EcuReading reading{sender, data};
  return signal_value(*ways_[source.way].signal,
                      {.readings = {&reading, 1}, .believed = believed_for(source, sender)},
                      vehicle_);
}

/// The result has the latest answer of each ECU, and is valid until the next call.
std::vector<EcuReading> ReplyListener::note_for_merging(Ecu sender, const PidData& answer) {
  std::map<Ecu, Bytes>& latest = latest_[answer.pid];
  latest[sender].assign(answer.data.begin(), answer.data.end());
  std::vector<EcuReading> readings;
  readings.reserve(latest.size());
  for (const auto& [ecu, data] : latest) {
    readings.push_back({ecu, data});
  }
  return readings;
}

}  // namespace obd
