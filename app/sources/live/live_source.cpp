#include "app/sources/live/live_source.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

namespace app {
namespace {

/// Sensors give "no value" for a moment, as while the engine is cranking.
constexpr std::uint64_t blanks_until_stale = 3;
constexpr Time blank_time_until_stale = std::chrono::seconds(3);

bool is_of_code_lists(const obd::Signal& signal) {
  return signal.comes_from(obd::PushedValue::code_lists);
}

SignalReport found_as(const obd::Signal& wanted, const obd::Signal& read_as) {
  const std::string pid = origin_label(read_as);
  if (read_as.name == wanted.name) {
    return {.detail = fmt::format("read from its own PID {} again", pid), .pid = pid};
  }
  std::string detail = fmt::format("read as {}", read_as.name);
  if (read_as.pid()) {
    detail += fmt::format(" from PID {}", pid);
  }
  if (wanted.pid()) {
    detail += fmt::format(", since the car does not give PID {}", origin_label(wanted));
  }
  return {.detail = std::move(detail), .read_as = read_as.name, .pid = pid};
}

}  // namespace

LiveSource::LiveSource(const WantedSignals& wanted, bool watches_lamp, SampleSink& sink)
    : sink_(sink), cycle_(wanted), apart_(wanted) {
  for (const SignalId id : wanted.ids()) {
    if (wanted[id].signal != nullptr && !wanted[id].host_kind()) {
      const obd::WantedIndex signal = add(wanted[id].to_read());
      reads_[signal].ids.push_back(id);
    }
  }
  if (watches_lamp) {
    lamp_ = add(*wanted.catalogue.find("mil"));
    code_count_ = add(*wanted.catalogue.find("dtc_count"));
  }
}

obd::WantedIndex LiveSource::add(const obd::Signal& signal) {
  const auto position =
      static_cast<obd::WantedIndex>(std::ranges::find(signals_, signal) - signals_.begin());
  if (position == signals_.size()) {
    signals_.push_back(signal);
    reads_.emplace_back();
  }
  return position;
}

bool LiveSource::wants_code_lists() const {
  return std::ranges::any_of(signals_, is_of_code_lists);
}

void LiveSource::tell(Time now, News news) {
  Samples& samples = apart_;
  samples.time = now;
  samples.news = std::move(news);
  sink_.accept(samples);
  samples.clear();
}

void LiveSource::report(Time now, obd::WantedIndex signal, SignalReport report) {
  if (!reads_[signal].ids.empty()) {
    report.signal = reads_[signal].ids.front();
    tell(now, {.signals = {std::move(report)}});
  }
}

void LiveSource::discovered(Time now, const obd::Discovered& car,
                            std::span<obd::PushSource* const> others) {
  for (obd::WantedIndex signal = 0; signal < signals_.size(); ++signal) {
    const auto substitute = car.substitutes.find(signal);
    if (std::string cause = why_unsupported(signal, car, others); !cause.empty()) {
      report(now, signal, {.state = SignalState::unsupported, .detail = std::move(cause)});
    } else {
      const obd::Signal& wanted = signals_[signal];
      report(now, signal,
             found_as(wanted, substitute == car.substitutes.end() ? wanted : substitute->second));
    }
  }
}

/// Empty if something gives it.
std::string LiveSource::why_unsupported(obd::WantedIndex signal, const obd::Discovered& car,
                                        std::span<obd::PushSource* const> others) const {
  const obd::Signal& wanted = signals_[signal];
  const auto is_lacking = [&](obd::WantedIndex read) {
    return std::ranges::binary_search(car.unsupported, read);
  };
  if (is_of_code_lists(wanted)) {
    if (!lamp_) {
      return "the trouble codes are not read, because of --ignore-lamp";
    }
    return is_lacking(*lamp_) ? "the car gives no trouble codes" : "";
  }
  if (wanted.is<obd::PushedValue>()) {
    const bool is_given = std::ranges::any_of(
        others, [&](const obd::PushSource* source) { return wanted.comes_from(source->name()); });
    return is_given ? "" : "there is no receiver; name one with --gps";
  }
  if (!is_lacking(signal)) {
    return {};
  }
  if (car.causes.contains(signal) && !car.causes.at(signal).empty()) {
    return car.causes.at(signal);
  }
  return wanted.pid() ? fmt::format("the car does not offer it (PID {})", origin_label(wanted))
                      : "this link cannot measure it";
}

void LiveSource::stale(Time now, obd::WantedIndex signal, std::string cause) {
  report(now, signal, {.state = SignalState::stale, .detail = std::move(cause)});
}

void LiveSource::starved(Time now, obd::WantedIndex signal, const std::string& cause) {
  const bool was_asked = reads_[signal].has_missed || reads_[signal].blanks > 0;
  stale(now, signal, was_asked ? "it is asked for, but no value comes" : cause);
}

void LiveSource::gather(Time now, const obd::Answered& answer, const obd::Discovered& car,
                        std::span<const obd::ChannelIndex> asked) {
  for (const obd::Sample& value : answer.samples) {
    put(value, cycle_);
    for (const SignalId id : reads_[value.signal].ids) {
      cycle_.read_earlier.emplace_back(id, now);
    }
  }
  for (const obd::ChannelIndex channel : asked) {
    const bool has_missed = std::ranges::count(answer.missed, channel) > 0;
    for (const obd::WantedIndex signal : car.channels[channel].signals) {
      if (has_missed) {
        reads_[signal].has_missed = true;
      } else if (std::ranges::count(answer.samples, signal, &obd::Sample::signal) == 0) {
        note_blank(now, signal);
      }
    }
  }
}

/// Its PID was answered, but with "no value" or without this sensor.
void LiveSource::note_blank(Time now, obd::WantedIndex signal) {
  Read& read = reads_[signal];
  read.first_blank = read.blanks++ == 0 ? now : read.first_blank;
  if (read.blanks >= blanks_until_stale && now - read.first_blank >= blank_time_until_stale) {
    stale(now, signal, "the car answers, but without a value for it");
  }
}

bool LiveSource::conclude(Time now) {
  std::erase_if(cycle_.read_earlier, [&](const auto& read) { return read.second == now; });
  return yield(now, cycle_);
}

void LiveSource::push(Time now, std::span<const obd::Sample> values) {
  for (const obd::Sample& value : values) {
    put(value, apart_);
  }
  yield(now, apart_);
}

void LiveSource::push(Time now, std::span<const CodeWatch::Reading> lists) {
  std::vector<obd::WantedIndex> unread;
  for (obd::WantedIndex signal = 0; signal < signals_.size(); ++signal) {
    const auto list = std::ranges::find(lists, signals_[signal].name, &CodeWatch::Reading::signal);
    if (list == lists.end() || !is_of_code_lists(signals_[signal])) {
      continue;
    }
    if (!list->text) {
      unread.push_back(signal);
      continue;
    }
    for (const SignalId id : reads_[signal].ids) {
      apart_.set_text(id, *list->text);
      apart_.content = Content::values;
    }
  }
  yield(now, apart_);
  for (const obd::WantedIndex signal : unread) {
    stale(now, signal, "the list of codes could not be read");
  }
}

void LiveSource::put(const obd::Sample& value, Samples& samples) {
  Read& read = reads_[value.signal];
  read.has_missed = false;
  read.blanks = 0;
  for (const SignalId id : read.ids) {
    samples.set_number(id, value.value);
    samples.content = samples.content | content_with(&signals_[value.signal]);
  }
}

bool LiveSource::yield(Time now, Samples& samples) {
  if (samples.content == Content::nothing) {
    return false;
  }
  samples.time = now;
  sink_.accept(samples);
  samples.clear();
  return true;
}

}  // namespace app
