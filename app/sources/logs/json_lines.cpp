#include "app/sources/logs/json_lines.hpp"

#include <map>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "app/sources/logs/table/table.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

/// Past this many, which no real log has, they are forgotten to keep memory constant.
constexpr std::size_t most_kinds_remembered = 1000;

/// Without the brackets and commas of an array that has an object a line.
std::string_view object_in(std::string_view line) {
  line = base::trim(line);
  line.remove_prefix(std::min(line.find_first_not_of("[, "), line.size()));
  return line.substr(0, line.find_last_not_of("], ") + 1);
}

/// An object as a table's header and its one row.
struct Members {
  TextRow names;
  TextRow cells;

  /// The members of an object inside it count as its own.
  void add(const nlohmann::json& object, bool may_descend = true) {
    for (const auto& [name, value] : object.items()) {
      if (value.is_object() && may_descend) {
        add(value, false);
      } else if (value.is_primitive() && !value.is_null() && names.size() < max_columns) {
        names.push_back(name);
        cells.push_back(value.is_string() ? value.get<std::string>() : value.dump());
      }
    }
  }
};

class JsonLines final : public SampleSource {
 public:
  explicit JsonLines(Trace& trace) : trace_(trace), cell_reader_(numbers_, trace.notes) {}

  bool next(Samples& samples) override {
    if (!waiting_ && !find_object()) {
      return false;
    }
    samples.time = waiting_->time;
    const auto is_taken = [&](const Reading& reading) {
      return samples.has(reading.feed.id);
    };
    do {
      samples.content = samples.content | waiting_->content;
      for (const auto& [feed, name, text] : waiting_->readings) {
        if (trace_.admits(feed, text)) {
          cell_reader_.store(feed, 0, name, text, samples);
        }
      }
    } while (find_object() && waiting_->time == samples.time &&
             std::ranges::none_of(waiting_->readings, is_taken));
    return true;
  }

  std::string format() const override { return "log in JSON Lines"; }

 private:
  struct Reading {
    Feed feed;
    std::string name;
    std::string text;
  };
  struct Object {
    Time time{};
    std::vector<Reading> readings;
    Content content = Content::empty_row;
  };

  bool find_object() {
    waiting_.reset();
    for (std::string_view line; !waiting_ && trace_.lines.next(line);) {
      if (const std::string_view text = object_in(line); !text.empty()) {
        read_object(text);
      }
    }
    return waiting_.has_value();
  }

  void read_object(std::string_view text) {
    const auto object = nlohmann::json::parse(text, nullptr, false);
    if (!object.is_object() && trace_.lines.unterminated()) {
      trace_.note_cut_line();
      return;
    }
    if (!object.is_object()) {
      throw LineFault(fmt::format(
          "{} is not a whole JSON object; each line must hold one, as `jq -c` writes them",
          quote(text)));
    }
    Members members;
    members.add(object);
    if (const std::optional<TableHeader>& header = header_of(members.names)) {
      waiting_ = Object{time_of(*header, members.cells[header->time_column])};
      add_readings(*header, members, *waiting_);
    } else {
      trace_.notes.about_line(
          "this object has no time, so it is left out; --map \"NAME=time\" names one");
    }
  }

  const std::optional<TableHeader>& header_of(const TextRow& names) {
    if (!headers_.contains(names)) {
      if (headers_.size() == most_kinds_remembered) {
        headers_.clear();
      }
      headers_[names] =
          read_header(std::vector<std::string_view>(names.begin(), names.end()), trace_.columns);
    }
    return headers_[names];
  }

  Time time_of(const TableHeader& header, const std::string& text) {
    if (!times_) {
      times_.emplace(header.time_format, trace_.clock, trace_.notes);
    }
    const std::optional<Number> number =
        has_clock_time(text) ? std::nullopt : numbers_.read(0, text);
    return number && number->suffix.empty() ? times_->read_number(number->plain)
                                            : times_->read_timestamp(text);
  }

  void add_readings(const TableHeader& header, const Members& members, Object& object) {
    const auto add = [&](const Label& label, const std::string& text) {
      const ColumnMap::Series& series = trace_.columns.series_of(label);
      object.content = object.content | (is_placeholder(text) ? Content::nothing
                                                              : trace_.columns.content_of(series));
      for (const Feed& feed : series.feeds) {
        object.readings.push_back({feed, label.text, text});
      }
    };
    if (const auto& form = header.long_form) {
      add({members.cells[form->name], form->unit ? members.cells[*form->unit] : ""},
          members.cells[form->value]);
      return;
    }
    for (std::size_t member = 0; member < members.names.size(); ++member) {
      if (member != header.time_column) {
        add({members.names[member]}, members.cells[member]);
      }
    }
  }

  Trace& trace_;
  NumberStyle numbers_{',', '.'};
  CellReader cell_reader_;
  std::optional<TimeReader> times_;
  std::map<TextRow, std::optional<TableHeader>> headers_;
  /// The latest that has been read, while no event has taken it.
  std::optional<Object> waiting_;
};

}  // namespace

bool is_json_lines(LineReader& lines) {
  lines.mark();
  std::string_view line;
  std::string_view first;
  while (first.empty() && lines.bytes_since_mark() < max_lines_to_header && lines.next(line)) {
    first = object_in(line);
  }
  const bool is_json = first.starts_with('{');
  lines.rewind();
  return is_json;
}

std::unique_ptr<SampleSource> read_json_lines(Trace& trace) {
  return std::make_unique<JsonLines>(trace);
}

}  // namespace app::traces
