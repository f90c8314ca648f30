#include "app/outputs/recording/recording_rows.hpp"

#include <algorithm>
#include <set>

#include <fmt/chrono.h>
#include <fmt/format.h>

#include "app/records/json_text.hpp"
#include "app/samples/recording_columns.hpp"
#include "core/base/text.hpp"

namespace app {
namespace {

/// In quotes, and so that no spreadsheet takes it for a formula.
std::string text_cell(std::string text) {
  if (!text.empty() && (base::contains("=+-@\t\r", text.front()) ||
                        text.front() == recording::text_mark || text == "#")) {
    text.insert(text.begin(), recording::text_mark);
  }
  base::replace_all(text, "\"", "\"\"");
  return '"' + text + '"';
}

/// ISO 8601, exact to the nanosecond.
std::string date_cell(const Dating& dating, Time now) {
  using std::chrono::minutes;
  if (!dating.start) {
    return std::string(recording::presence_words.front());
  }
  const bool has_zone = dating.local_start && dating.local_start->is_dated;
  const minutes zone = std::chrono::round<minutes>(
      has_zone ? dating.local_start->shown - dating.start->time_since_epoch() : Time());
  const Instant shown = *dating.start + now + zone;
  const auto whole = std::chrono::floor<std::chrono::seconds>(shown);

  std::string text = fmt::format("{:%FT%T}.{:09}", fmt::gmtime(whole.time_since_epoch().count()),
                                 (shown - whole).count());
  while (text.ends_with("000") && !text.ends_with(".000")) {
    text.resize(text.size() - 3);
  }
  return has_zone ? fmt::format("{}{}{:%R}", text, zone < minutes() ? '-' : '+', abs(zone))
                  : text + 'Z';
}

}  // namespace

RecordingRows::RecordingRows(const Program& program) : wanted_(program.wanted) {
  for (const SignalId signal : wanted_.ids()) {
    if (program.rules_input(signal)) {
      add_input(program, signal);
    }
  }
  for (const SignalId signal : wanted_.ids()) {
    const auto holds_it = [&](const Column& column) {
      return column.is_own && wanted_[column.signal].is_alike(wanted_[signal]);
    };
    if (!wanted_[signal].host_kind() && std::ranges::none_of(columns_, holds_it)) {
      add_signal(signal);
    }
  }
}

RecordingRows::RecordingRows(const WantedSignals& wanted, std::span<const SignalId> signals,
                             bool has_news)
    : wanted_(wanted), has_news_(has_news) {
  for (const SignalId signal : signals) {
    columns_.push_back({wanted[signal].name, signal, true});
  }
}

void RecordingRows::add_input(const Program& program, SignalId signal) {
  const WantedSignal& wanted = wanted_[signal];
  const Binding& binding = *program.binding(signal);
  const lola::Type& type = program.rules.spec[*program.rules_input(signal)].type;
  const bool has_its_name = wanted.name == wanted.signal->name;
  const bool has_its_unit = binding.unit == wanted.signal->unit;
  // Other programs would take a signal's bare name for its own unit.
  const std::string heading = has_its_name && !has_its_unit
                                  ? fmt::format("{} [{}]", wanted.name, binding.unit.symbol())
                                  : wanted.name;
  if (has_its_unit && type.kind == wanted.type.kind) {
    columns_.push_back(
        {heading, signal, has_its_name && !wanted.host_kind() && !has_inexact_twin(signal)});
  } else {
    columns_.push_back({heading, signal, false, &binding, &type});
  }
}

void RecordingRows::add_signal(SignalId signal) {
  const obd::Signal& own = *wanted_[signal].signal;
  std::string heading = own.name;
  const auto has_its_name = [&](const Column& column) {
    return wanted_[column.signal].name == own.name &&
           !column.heading.ends_with(recording::exact_mark);
  };
  if (has_inexact_twin(signal)) {
    heading += recording::exact_mark;
  } else if (std::ranges::any_of(columns_, has_its_name)) {
    heading += fmt::format(" [{}]", own.unit.symbol().empty() ? "number" : own.unit.symbol());
  }
  columns_.push_back({heading, signal, true});
}

bool RecordingRows::has_inexact_twin(SignalId signal) const {
  return wanted_[signal].is_exact && wanted_.find(WantedSignal::of(*wanted_[signal].signal));
}

std::string RecordingRows::header() const {
  std::string text = "time";
  for (const Column& column : columns_) {
    const bool is_plain = column.heading.find_first_of(",\"\n") == std::string::npos;
    text += ',' + (is_plain ? column.heading : text_cell(column.heading));
  }
  return has_news_ ? fmt::format("{},{}\n", text, fmt::join(recording::news_headings, ","))
                   : text + '\n';
}

void RecordingRows::append(const Samples& samples, std::string& rows) {
  json::append_seconds(rows, samples.time);
  // Where no column gives the units, a time with nine decimals says that they are the signals' own.
  if (is_first_row_ && !has_news_) {
    rows.resize(rows.rfind('.') + 1 + recording::time_decimals, '0');
  }
  for (const Column& column : columns_) {
    rows += ',';
    if (!samples.has(column.signal)) {
      rows += '#';
      continue;
    }
    const Value value = column.binding != nullptr ? input_value(*column.binding, *column.type,
                                                                *samples.number(column.signal))
                                                  : *samples.get(column.signal);
    const auto* text = std::get_if<std::string>(&value.data);
    rows += text != nullptr ? text_cell(*text) : to_string(value);
  }
  if (has_news_) {
    for (const std::string_view heading : recording::news_headings) {
      rows.append(",").append(news_cell(heading, samples).value_or("#"));
    }
  }
  is_first_row_ = false;
  rows += '\n';
}

std::optional<std::string> RecordingRows::news_cell(std::string_view heading,
                                                    const Samples& samples) const {
  if (heading == recording::units && is_first_row_) {
    return text_cell(units());
  }
  if (heading == recording::ages && !samples.read_earlier.empty()) {
    std::set<std::string> ages;
    for (const auto& [signal, time] : samples.read_earlier) {
      std::string age = wanted_[signal].signal->name + '=';
      json::append_seconds(age, samples.time - time);
      ages.insert(std::move(age));
    }
    return fmt::format("{}", fmt::join(ages, " "));
  }

  const std::optional<News>& news = samples.news;
  if (heading == recording::date && news && news->dating) {
    return date_cell(*news->dating, samples.time);
  }
  if (heading == recording::vehicle && news && news->vehicle) {
    return text_cell(*news->vehicle);
  }
  if (heading == recording::presence && news && news->presence) {
    return std::string(recording::presence_words.at(static_cast<std::size_t>(*news->presence)));
  }
  if (heading == recording::memory && news && news->memory) {
    return text_cell(to_json(*news->memory));
  }
  return std::nullopt;
}

std::string RecordingRows::units() const {
  std::vector<std::string> members;
  for (const Column& column : columns_) {
    if (const obd::Signal* signal = wanted_[column.signal].signal; column.is_own) {
      members.push_back(json::quoted(column.heading) + ':' +
                        json::quoted(signal != nullptr ? signal->unit.symbol() : ""));
    }
  }
  return fmt::format("{{{}}}", fmt::join(members, ","));
}

}  // namespace app
