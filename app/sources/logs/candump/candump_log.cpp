#include "app/sources/logs/candump/candump_log.hpp"

#include <map>

#include <fmt/core.h>

#include "app/sources/logs/candump/candump_line.hpp"
#include "app/sources/logs/cells/cell_reader.hpp"
#include "app/sources/logs/table/table.hpp"
#include "app/sources/logs/time/time_reader.hpp"
#include "core/base/text.hpp"
#include "obd/protocol/vehicle/reply_listener.hpp"

namespace app::traces {
namespace {

bool is_remark(std::string_view line) {
  line = base::trim(line);
  return line.empty() || line.starts_with('#') || line.starts_with("```") ||
         line.starts_with("DROPCOUNT");
}

/// By wanted signal. A column that is no signal gets one that nobody can ask for.
std::vector<obd::Signal> signals_to_read(const WantedSignals& wanted) {
  std::vector<obd::Signal> signals;
  signals.reserve(wanted.size());
  for (const WantedSignal& one : wanted.list) {
    signals.push_back(one.signal != nullptr ? one.to_read()
                                            : obd::Signal{.origin = obd::PushedValue()});
  }
  return signals;
}

class CandumpLog final : public SampleSource {
 public:
  CandumpLog(Trace& trace, const WantedSignals& wanted)
      : trace_(trace),
        listener_(signals_to_read(wanted)),
        times_({.unit = "s"}, trace.clock, trace.notes) {}

  bool next(Samples& samples) override;
  std::string format() const override { return "candump log"; }

 private:
  /// One way to read one wanted signal, and the ECU that it was last believed from.
  struct Believed {
    std::optional<obd::CanId> sender;
    Feed feed;
  };

  Time read_time(std::string_view text);
  void take_frame(const obd::CanFrame& frame, Samples& samples);
  const Feed& feed_of(const obd::ReplyListener::Heard& heard);

  Trace& trace_;
  obd::ReplyListener listener_;
  TimeReader times_;
  NumberStyle numbers_{',', '.'};
  std::map<std::pair<std::size_t, std::size_t>, Believed> believed_;
};

bool CandumpLog::next(Samples& samples) {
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
    } else if (line->frame && listener_.listens_to(line->frame->id)) {
      samples.time = read_time(line->time);
      take_frame(*line->frame, samples);
    } else if (!trace_.clock.started()) {
      read_time(line->time);
    }
    if (samples.content != Content::nothing) {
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

void CandumpLog::take_frame(const obd::CanFrame& frame, Samples& samples) {
  using Fault = obd::ReplyListener::Fault;
  const obd::ReplyListener::Result result = listener_.accept(frame, samples.time);
  if (result.fault == Fault::missing_frame) {
    trace_.notes.about_line("a frame of a long reply is missing, so the reply is left out");
  } else if (result.fault == Fault::wrong_length) {
    trace_.notes.about_line("the reply's length does not suit its PIDs, so it is left out");
  }
  if (result.is_reply || !result.values.empty()) {
    samples.content = Content::reading_of_the_car;
  }
  for (const obd::ReplyListener::Heard& heard : result.values) {
    if (const Feed& feed = feed_of(heard); trace_.columns.admit(feed)) {
      store_reading(feed, heard.value, samples);
    }
  }
}

const Feed& CandumpLog::feed_of(const obd::ReplyListener::Heard& heard) {
  const auto [entry, is_new] = believed_.try_emplace({heard.wanted, heard.way});
  if (is_new || entry->second.sender != heard.sender) {
    const std::string source = fmt::format("PID {} of {}", to_string(heard.pid),
                                           heard.sender ? to_string(*heard.sender) : "all ECUs");
    entry->second = {heard.sender, trace_.columns.match_way(lola::id_at<SignalId>(heard.wanted),
                                                            heard.way, source)};
  }
  return entry->second.feed;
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

std::unique_ptr<SampleSource> read_candump_log(Trace& trace, const WantedSignals& wanted) {
  return std::make_unique<CandumpLog>(trace, wanted);
}

}  // namespace app::traces
