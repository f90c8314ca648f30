#include "obd/profiles/torque.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "core/base/text.hpp"
#include "obd/profiles/equation.hpp"

namespace obd::profiles {
namespace {

using Operation = Formula::Operation;

struct TorqueRow {
  enum class Column {
    name,
    short_name,
    request,
    equation,
    least,
    most,
    unit,
    header,
    start_commands,
    stop_commands,
    scale
  };

  Place place;
  std::vector<std::string> cells;

  std::string_view operator[](Column column) const {
    const auto position = static_cast<std::size_t>(column);
    return position < cells.size() ? base::trim(cells[position]) : "";
  }
};

using Column = TorqueRow::Column;

/// A row that ends early may have lost its header, and would be asked of the wrong ECUs.
constexpr std::size_t least_cells = static_cast<std::size_t>(Column::header) + 1;

/// A spreadsheet may have saved the list with another.
char separator_of(std::string_view text) {
  return std::ranges::max({',', ';', '\t'}, {},
                          [&](char mark) { return std::ranges::count(text, mark); });
}

/// Without the number that sorts it in the app, as in "000_Battery Current".
std::string_view title_of(std::string_view name) {
  std::string_view rest = name;
  return !base::take_digits(rest).empty() && base::consume(rest, "_") ? rest : name;
}

std::string identifier_of(std::string_view title) {
  std::string words = base::lower(title);
  // A letter and its accent as two characters must give what they give as one.
  for (std::size_t accent = words.find('\xCC', 1); accent != std::string::npos;
       accent = words.find('\xCC', accent + 1)) {
    words[accent - 1] = ' ';
  }
  std::ranges::replace_if(
      words, [](char letter) { return !base::is_digit(letter) && (letter < 'a' || letter > 'z'); },
      ' ');
  const std::string name = fmt::format("{}", fmt::join(base::split(words, " "), "_"));
  if (name.empty()) {
    throw RowFault("neither of its names has a letter from A to Z");
  }
  return base::is_digit(name.front()) ? '_' + name : name;
}

std::string hex_digits_of(std::string_view cell) {
  std::string digits = base::lower(cell);
  std::erase(digits, ' ');
  return digits.starts_with("0x") ? digits.substr(2) : digits;
}

Pid pid_of(std::string_view cell) {
  // An odd last digit is a count of frames.
  std::string digits = hex_digits_of(cell);
  digits.resize(digits.size() / 2 * 2);
  const auto request = base::parse_number<std::uint32_t>(digits, 16);
  if (request && digits.size() == 6 && digits.starts_with("22")) {
    return {static_cast<std::uint16_t>(*request), Pid::data_by_identifier};
  }
  if (request && digits.size() == 4 && (digits.starts_with("01") || digits.starts_with("21"))) {
    return {static_cast<std::uint8_t>(*request), static_cast<std::uint8_t>(*request >> 8U)};
  }
  throw RowFault(fmt::format(
      "`{}` is not one read of service 01, 21 or 22, and nothing else is ever sent", cell));
}

/// Six digits are a 29-bit id without its usual priority.
DiagnosticRead read_of(const TorqueRow& row) {
  const Pid pid = pid_of(row[Column::request]);
  const std::string header = hex_digits_of(row[Column::header]);
  if (header.empty() || header == "auto") {
    return {pid};
  }
  const auto id = base::parse_number<std::uint32_t>(header, 16);
  if (!id || (header.size() != 3 && header.size() != 6 && header.size() != 8)) {
    throw RowFault(fmt::format("the header `{}` is no CAN id", row[Column::header]));
  }
  return checked_read(
      pid, EcuAddress::standard({header.size() == 6 ? 0x18000000U | *id : *id, header.size() > 3}));
}

std::optional<double> number_in(const TorqueRow& row, Column column) {
  const auto number = base::parse_number<double>(row[column]);
  if (!row[column].empty() && (!number || !std::isfinite(*number))) {
    throw RowFault(fmt::format("`{}` is no number", row[column]));
  }
  return number;
}

class Lists {
 public:
  explicit Lists(Rows& rows) : out_(rows) {}

  void add_lines(const TorqueList& list) {
    std::string_view rest = list.text;
    const char separator = separator_of(rest);
    for (Place place{list.file}; !rest.empty(); ++place.line) {
      const std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
      rest.remove_prefix(line.size());
      rest.remove_prefix(rest.starts_with("\r\n") ? 2 : std::min<std::size_t>(rest.size(), 1));
      TorqueRow row{place, base::split_cells(line, separator)};
      const bool is_blank = base::split(line, " \t,;\"").empty();
      const bool is_heading = base::lower(row[Column::equation]) == "equation";
      if (!is_blank && !is_heading && !row[Column::name].starts_with('~') &&
          !row[Column::name].starts_with('#')) {
        by_name_.emplace(row[Column::name], rows_.size());
        rows_.push_back(std::move(row));
      }
    }
  }

  void define_signals() {
    for (const TorqueRow& row : rows_) {
      out_.attempt(row.place, [&] { define(row); });
    }
  }

 private:
  void define(const TorqueRow& row) {
    const std::string_view title = title_of(row[Column::name]);
    Signal signal{.description = std::string(title),
                  .unit = Unit(row[Column::unit]),
                  .profile = ProfileEntry{.bounds_are_a_gauge = true, .any_case = true}};
    append(row, signal, 0);
    const bool is_latin =
        base::lower(title).find_first_of("abcdefghijklmnopqrstuvwxyz") != std::string::npos;
    signal.name = identifier_of(is_latin ? title : row[Column::short_name]);
    if (signal.parts.empty()) {
      throw RowFault("its equation reads nothing from the car");
    }
    const Origin& first = signal.parts.front().origin;
    const bool is_one_read =
        std::ranges::all_of(signal.parts, [&](const Signal& part) { return part.origin == first; });
    signal.origin = is_one_read ? first : Computed{};
    const auto least = number_in(row, Column::least);
    if (const auto most = number_in(row, Column::most); least && most > least) {
      // The result of an equation is rounded.
      const double slack = (*most - *least) * 1e-12;
      signal.bounds = {*least - slack, *most + slack};
    }
    if (signal.formula.steps.back().operation == Operation::bit) {
      signal.kind = Signal::Kind::flag;
    }
    if (!row[Column::start_commands].empty() || !row[Column::stop_commands].empty()) {
      signal.profile->wants_session = true;
      out_.remarks.push_back(
          {row.place,
           "its start and stop commands are never sent, so it is asked for without them"});
    }
    out_.signals.push_back({row.place, std::move(signal)});
  }

  /// Adds the steps that compute the row, with those of the rows that it reads in their places.
  void append(const TorqueRow& row, Signal& signal, std::size_t depth) {
    if (row.cells.size() < least_cells) {
      throw RowFault(fmt::format("a row of Torque's has {} cells, and this has {}", least_cells,
                                 row.cells.size()));
    }
    const Equation equation = parse_equation(row[Column::equation]);
    std::vector<Formula::Step>& steps = signal.formula.steps;
    for (const Formula::Step& step : equation.formula.steps) {
      if (step.operation != Operation::operand) {
        steps.push_back(step);
      } else if (const auto& operand = equation.operands[static_cast<std::size_t>(step.number)];
                 operand.index() == 0) {
        append_byte(read_of(row), std::get<std::size_t>(operand), signal);
      } else {
        append(referenced(std::get<std::string>(operand), depth), signal, depth + 1);
      }
      if (steps.size() > max_equation_steps) {
        throw RowFault(
            fmt::format("with the rows that it reads, the equation has more than {} steps",
                        max_equation_steps));
      }
    }
    if (const double scale = number_in(row, Column::scale).value_or(1); scale != 1 && scale != 0) {
      steps.insert(steps.end(), {{Operation::constant, scale}, {Operation::multiply}});
    }
  }

  void append_byte(const DiagnosticRead& read, std::size_t byte, Signal& signal) {
    if (++bytes_read_ > max_bytes_read) {
      throw RowFault(fmt::format("the equations together read more than {} bytes", max_bytes_read));
    }
    signal.formula.steps.push_back({Operation::operand, static_cast<double>(signal.parts.size())});
    signal.parts.push_back(
        {.origin = read, .field = {.first_bit = static_cast<unsigned>(8 * byte)}});
  }

  const TorqueRow& referenced(const std::string& name, std::size_t depth) const {
    const auto found = by_name_.find(name);
    if (found == by_name_.end()) {
      throw RowFault(fmt::format("val{{{}}} names no row of the files given", name));
    }
    if (depth == max_reference_depth) {
      throw RowFault(fmt::format("val{{{}}} leads in a circle, or through more than {} rows", name,
                                 max_reference_depth));
    }
    return rows_[found->second];
  }

  Rows& out_;
  std::vector<TorqueRow> rows_;
  std::map<std::string, std::size_t> by_name_;
  std::size_t bytes_read_ = 0;
};

}  // namespace

void read_torque(std::span<const TorqueList> lists, Rows& rows) {
  Lists reader(rows);
  for (const TorqueList& list : lists) {
    reader.add_lines(list);
  }
  reader.define_signals();
}

}  // namespace obd::profiles
