#include "app/sources/logs/candump/candump_log.hpp"

#include <map>

#include <fmt/core.h>

#include "app/sources/logs/candump/candump_line.hpp"
#include "app/sources/logs/candump/makers_replies.hpp"
#include "app/sources/logs/cells/cell_reader.hpp"
#include "app/sources/logs/table/table.hpp"
#include "app/sources/logs/time/time_reader.hpp"
#include "core/base/text.hpp"
#include "obd/protocol/bus/isotp.hpp"
#include "obd/protocol/vehicle/roll_call.hpp"

namespace app::traces {
namespace {

bool is_remark(std::string_view line) {
  line = base::trim(line);
  return line.empty() || line.starts_with('#') || line.starts_with("```") ||
         line.starts_with("DROPCOUNT");
}

class CandumpLog final : public EventSource {
 public:
  CandumpLog(Trace& trace, const Rules& rules)
      : trace_(trace),
        catalogue_(rules.catalogue),
        makers_(trace, rules),
        times_({.unit = "s"}, trace.clock, trace.notes) {}

  bool next(lola::Event& event) override;
  std::string format() const override { return "candump log"; }

 private:
  /// The one ECU that is believed for a signal, and the inputs that it feeds.
  struct Believed {
    obd::Ecu ecu;
    Feeds feeds;
  };

  Time read_time(std::string_view text);
  void take_frame(const obd::CanFrame& frame, lola::Event& event);
  void take_reading(obd::Ecu sender, const obd::PidData& reading, lola::Event& event);
  void take_merged(const obd::Signal& signal, obd::Ecu sender, const obd::PidData& reading,
                   lola::Event& event);

  Trace& trace_;
  const obd::Catalogue& catalogue_;
  MakersReplies makers_;
  TimeReader times_;
  NumberStyle numbers_{',', '.'};
  std::map<obd::CanId, obd::isotp::Reassembler> senders_;
  obd::Vehicle vehicle_;
  std::map<const obd::Signal*, Believed> believed_;
  /// For the PIDs on which all ECUs count: the latest data of each.
  std::map<obd::Pid, std::map<obd::Ecu, obd::Bytes>> latest_;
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
    } else if (line->frame &&
               (obd::is_reply(line->frame->id) || makers_.listens_to(line->frame->id))) {
      event.time = read_time(line->time);
      take_frame(*line->frame, event);
      makers_.take_frame(*line->frame, event);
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
  if (!obd::is_reply(frame.id)) {
    return;
  }
  obd::isotp::Reassembler& messages = senders_[frame.id];
  const auto progress = messages.accept(frame);
  if (progress == obd::isotp::Reassembler::Progress::broken) {
    trace_.notes.about_line("a frame of a long reply is missing, so the reply is left out");
  }
  if (progress != obd::isotp::Reassembler::Progress::complete) {
    return;
  }
  const obd::Ecu sender{frame.id.value};
  const auto readings = vehicle_.overhear(sender, messages.message());
  if (!readings) {
    trace_.notes.about_line("the reply's length does not suit its PIDs, so it is left out");
    return;
  }
  for (const obd::PidData& reading : *readings) {
    take_reading(sender, reading, event);
  }
}

void CandumpLog::take_reading(obd::Ecu sender, const obd::PidData& reading, lola::Event& event) {
  for (const obd::Signal* signal : catalogue_.find(reading.pid)) {
    if (signal->is_makers_own()) {
      continue;
    }
    if (signal->merge != obd::Signal::Merge::none) {
      take_merged(*signal, sender, reading, event);
      continue;
    }
    const obd::Scaling scaling = vehicle_.scaling_of(sender);
    if (!decode(*signal, reading.data, scaling)) {
      continue;
    }
    Believed& believed = believed_[signal];
    const obd::Ecu chosen = vehicle_.believed_for(*signal->read()).value_or(sender);
    const bool takes_over = chosen == sender || (chosen.anonymous() && believed.ecu.anonymous());
    if (takes_over && believed.ecu != sender) {
      const std::string source =
          fmt::format("PID {} of {}", to_string(reading.pid), to_string(sender));
      believed = {sender, trace_.columns.match_signal(*signal, source)};
    }
    if (believed.ecu == sender && (chosen == sender || chosen.anonymous())) {
      for (const Feed& feed : believed.feeds) {
        const obd::Signal& read_as = *feed.binding->signal->ways_to_read()[feed.remoteness];
        // Its equivalent has the unit of the input's signal already.
        Feed in_own_unit = feed;
        in_own_unit.convert = feed.binding->convert;
        if (const auto value = decode(read_as, reading.data, scaling);
            value && trace_.columns.admit(feed)) {
          store_reading(in_own_unit, *value, event);
        }
      }
    }
  }
}

void CandumpLog::take_merged(const obd::Signal& signal, obd::Ecu sender,
                             const obd::PidData& reading, lola::Event& event) {
  std::map<obd::Ecu, obd::Bytes>& latest = latest_[reading.pid];
  latest[sender].assign(reading.data.begin(), reading.data.end());
  std::vector<obd::EcuReading> readings;
  readings.reserve(latest.size());
  for (const auto& [ecu, data] : latest) {
    readings.push_back({ecu, data});
  }
  const auto [believed, is_new] = believed_.try_emplace(&signal);
  if (is_new) {
    const std::string source = fmt::format("PID {} of all ECUs", to_string(reading.pid));
    believed->second.feeds = trace_.columns.match_signal(signal, source);
  }
  const std::optional<double> value = merge(signal, readings, true);
  for (const Feed& feed : believed->second.feeds) {
    if (value && trace_.columns.admit(feed)) {
      store_reading(feed, *value, event);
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

std::unique_ptr<EventSource> read_candump_log(Trace& trace, const Rules& rules) {
  return std::make_unique<CandumpLog>(trace, rules);
}

}  // namespace app::traces
