#include "app/traces/candump/candump_log.hpp"

#include <map>

#include <fmt/core.h>

#include "app/traces/candump/candump_line.hpp"
#include "app/traces/cells/cell_reader.hpp"
#include "app/traces/table/table.hpp"
#include "app/traces/time/time_reader.hpp"
#include "app/traces/words.hpp"
#include "obd/protocol/bus/isotp.hpp"
#include "obd/protocol/services/readings.hpp"

namespace app::traces {
namespace {

bool is_remark(std::string_view line) {
  line = trim(line);
  return line.empty() || line.starts_with('#') || line.starts_with("```") ||
         line.starts_with("DROPCOUNT");
}

struct Reading {
  obd::Pid pid;
  obd::ByteView data;
};

/// A reply names no lengths, so nothing is believed unless they add up. A PID of unknown length is
/// taken to be the last.
std::optional<std::vector<Reading>> split_reply(std::uint8_t service, obd::ByteView body,
                                                std::size_t fuel_trim_bytes) {
  const std::size_t id_bytes = service == obd::Pid::current_data ? 1 : 2;
  std::vector<Reading> readings;
  while (body.size() > id_bytes) {
    obd::Pid pid{static_cast<std::uint16_t>(obd::big_endian(body.first(id_bytes))), service};
    if ((pid.number & 0xFF00U) == obd::j1979_2_pids) {
      pid = {static_cast<std::uint16_t>(pid.number - obd::j1979_2_pids)};
    }
    body = body.subspan(id_bytes);
    const std::size_t length = obd::length_depends_on_banks(pid)
                                   ? fuel_trim_bytes
                                   : obd::data_length(pid).value_or(body.size());
    if (length > body.size()) {
      return std::nullopt;
    }
    readings.push_back({pid, body.first(length)});
    body = body.subspan(length);
  }
  return body.empty() ? std::optional(readings) : std::nullopt;
}

class CandumpLog final : public EventSource {
 public:
  CandumpLog(Trace& trace, const obd::Catalogue& catalogue)
      : trace_(trace), catalogue_(catalogue), times_({.unit = "s"}, trace.clock, trace.notes) {}

  bool next(lola::Event& event) override;
  std::string_view format() const override { return "candump log"; }

 private:
  struct Ecu {
    obd::isotp::Reassembler messages;
    obd::Scaling scaling;
  };
  /// The one ECU that is believed for a signal, as in a live run.
  struct Origin {
    obd::CanId ecu;
    Feeds feeds;
  };

  Time read_time(std::string_view text);
  void take_frame(const obd::CanFrame& frame, lola::Event& event);
  void take_reading(obd::CanId sender, const Reading& reading, lola::Event& event);

  Trace& trace_;
  const obd::Catalogue& catalogue_;
  TimeReader times_;
  NumberStyle numbers_{',', '.'};
  std::map<obd::CanId, Ecu> ecus_;
  std::map<const obd::Signal*, Origin> origins_;
};

bool CandumpLog::next(lola::Event& event) {
  std::string_view text;
  while (trace_.lines.next(text)) {
    if (is_remark(text)) {
      continue;
    }
    const std::optional<CandumpLine> line = parse_candump_line(text);
    if (!line && trace_.lines.unterminated()) {
      trace_.note_cut_line();
    } else if (!line) {
      throw LineFault(fmt::format("{} is not a frame as candump writes it", quote(text)));
    } else if (line->frame && obd::is_reply(line->frame->id)) {
      event.time = read_time(line->time);
      take_frame(*line->frame, event);
    } else if (!trace_.clock.started()) {
      read_time(line->time);
    }
    if (!event.empty()) {
      return true;
    }
  }
  return false;
}

Time CandumpLog::read_time(std::string_view text) {
  if (text.empty()) {
    throw LineFault("the frames have no times; record them with `candump -L`");
  }
  const std::optional<Number> number = numbers_.read(0, text);
  return number && number->suffix.empty() ? times_.read_number(number->plain)
                                          : times_.read_timestamp(text);
}

void CandumpLog::take_frame(const obd::CanFrame& frame, lola::Event& event) {
  obd::isotp::Reassembler& messages = ecus_[frame.id].messages;
  const auto progress = messages.accept(frame);
  if (progress == obd::isotp::Reassembler::Progress::broken) {
    trace_.notes.about_line("a frame of a long reply is missing, so the reply is left out");
  }
  if (progress != obd::isotp::Reassembler::Progress::complete) {
    return;
  }
  const obd::ByteView message = messages.message();
  const auto service = static_cast<std::uint8_t>(message.front() - obd::service::reply_offset);
  if (service != obd::Pid::current_data && service != obd::Pid::data_by_identifier) {
    return;
  }
  // A fuel trim has a second byte on an engine with four banks.
  for (const std::size_t fuel_trim_bytes : {1U, 2U}) {
    if (const auto readings = split_reply(service, message.subspan(1), fuel_trim_bytes)) {
      for (const Reading& reading : *readings) {
        take_reading(frame.id, reading, event);
      }
      return;
    }
  }
  trace_.notes.about_line("the reply's length does not suit its PIDs, so it is left out");
}

void CandumpLog::take_reading(obd::CanId sender, const Reading& reading, lola::Event& event) {
  obd::Scaling& scaling = ecus_[sender].scaling;
  scaling.learn(reading.pid, reading.data);
  for (const obd::Signal* signal : catalogue_.find(reading.pid)) {
    const std::optional<double> value = decode(*signal, reading.data, scaling);
    if (!value || (signal->ecu && *signal->ecu != obd::request_id_for(sender).value)) {
      continue;
    }
    auto origin = origins_.find(signal);
    // The engine has the lowest address, but need not be the first to answer.
    if (origin == origins_.end() || sender < origin->second.ecu) {
      const std::string source =
          fmt::format("PID {} of {}", to_string(reading.pid), to_string(sender));
      origins_[signal] = {sender, trace_.columns.match_signal(*signal, source)};
      origin = origins_.find(signal);
    }
    for (const Feed& feed : origin->second.feeds) {
      if (origin->second.ecu == sender) {
        store_reading(feed, *value, event);
      }
    }
  }
}

}  // namespace

bool is_candump_log(LineReader& lines) {
  lines.mark();
  std::string_view line;
  bool has_line = lines.next(line);
  while (has_line && is_remark(line) && lines.number() < max_lines_to_header) {
    has_line = lines.next(line);
  }
  const bool is_candump = has_line && parse_candump_line(line);
  lines.rewind();
  return is_candump;
}

std::unique_ptr<EventSource> read_candump_log(Trace& trace, const obd::Catalogue& catalogue) {
  return std::make_unique<CandumpLog>(trace, catalogue);
}

}  // namespace app::traces
