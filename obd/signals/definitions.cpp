#include "obd/signals/definitions.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include <fmt/core.h>
#include <toml++/toml.h>

#include "obd/signals/catalogue.hpp"

namespace obd {
namespace {

constexpr auto known_keys =
    std::to_array<std::string_view>({"did", "pid", "ecu", "byte", "bit", "bits", "signed", "scale",
                                     "divisor", "offset", "unit", "no_value", "description"});

[[noreturn]] void refuse(std::string_view file, toml::source_position at, std::string_view cause) {
  throw DefinitionError(fmt::format("{}:{}:{}: {}", file, at.line, at.column, cause));
}

bool is_identifier(std::string_view name) {
  const auto fits = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_';
  };
  return !name.empty() && std::isdigit(static_cast<unsigned char>(name.front())) == 0 &&
         std::ranges::all_of(name, fits);
}

/// The table of one signal.
class Entry {
 public:
  Entry(std::string_view file, std::string_view name, const toml::table& table)
      : file_(file), name_(name), table_(table) {}

  Signal define() const {
    check_keys();
    if (!is_identifier(name_)) {
      fail(table_, "a name is letters, digits and underscores, and starts with no digit");
    }
    Signal signal{.name = std::string(name_),
                  .description = text("description"),
                  .unit = Unit(text("unit")),
                  .origin = DiagnosticRead{pid(), ecu()},
                  .field = field()};
    if (signal.field.first_bit + signal.field.bits > max_data_bytes * 8) {
      fail(table_, fmt::format("the field must end within {} bytes", max_data_bytes));
    }
    const Limits range = limits(signal);
    if (!std::isfinite(range.least) || !std::isfinite(range.most) || range.resolution == 0) {
      fail(table_, "scale, divisor and offset must give finite values that differ");
    }
    if (signal.field.bits == 1 && range.least == 0 && range.most == 1) {
      signal.kind = Signal::Kind::flag;
    }
    signal.sentinel = sentinel(signal.field);
    return signal;
  }

  void amend(Signal& signal) const {
    if (table_.size() != 1 || !table_.contains("no_value") || !signal.is<DiagnosticRead>()) {
      fail(table_, "the catalogue has this signal; choose another name, or set only no_value");
    }
    signal.sentinel = sentinel(signal.field);
  }

 private:
  [[noreturn]] void fail(const toml::node& node, std::string_view cause) const {
    refuse(file_, node.source().begin, fmt::format("signal '{}': {}", name_, cause));
  }

  void check_keys() const {
    for (const auto& [key, node] : table_) {
      if (std::ranges::find(known_keys, key.str()) != known_keys.end()) {
        continue;
      }
      std::string cause = fmt::format("unknown key '{}'; the keys are", key.str());
      for (const std::string_view known : known_keys) {
        cause += fmt::format(" {}", known);
      }
      fail(node, cause);
    }
  }

  template <typename Value>
  std::optional<Value> exactly(std::string_view key, std::string_view what) const {
    const toml::node* node = table_.get(key);
    if (node != nullptr && !node->is<Value>()) {
      fail(*node, fmt::format("{} must be {}", key, what));
    }
    return table_[key].value_exact<Value>();
  }

  std::string text(std::string_view key) const {
    return exactly<std::string>(key, "text in quotes").value_or("");
  }

  std::optional<std::uint32_t> whole(std::string_view key, std::int64_t least,
                                     std::int64_t most) const {
    const std::string what =
        fmt::format("a whole number from {} to {} (0x{:X})", least, most, most);
    const std::optional<std::int64_t> value = exactly<std::int64_t>(key, what);
    if (value && (*value < least || *value > most)) {
      fail(*table_.get(key), fmt::format("{} must be {}", key, what));
    }
    return value;
  }

  double number(std::string_view key, double otherwise) const {
    const toml::node* node = table_.get(key);
    if (node == nullptr) {
      return otherwise;
    }
    const std::optional<double> value = node->value<double>();
    if (!node->is_number() || !value) {
      fail(*node, fmt::format("{} must be a number", key));
    }
    return *value;
  }

  Pid pid() const {
    const std::optional<std::uint32_t> did = whole("did", 0, 0xFFFF);
    const std::optional<std::uint32_t> pid = whole("pid", 1, 0xFF);
    if (did.has_value() == pid.has_value()) {
      fail(table_, "give either did (service 22) or pid (service 01)");
    }
    if (did) {
      return {.number = static_cast<std::uint16_t>(*did), .service = Pid::data_by_identifier};
    }
    return {.number = static_cast<std::uint16_t>(*pid)};
  }

  std::optional<EcuAddress> ecu() const {
    const std::optional<std::uint32_t> id = whole("ecu", 0, 0x1FFFFFFF);
    if (!id) {
      return std::nullopt;
    }
    if (!is_physical_request(CanId::of(*id))) {
      fail(*table_.get("ecu"), "ecu must be a request id: 0x7E0 to 0x7E7, or 0x18DAxxF1");
    }
    return EcuAddress::standard(CanId::of(*id));
  }

  Field field() const {
    const unsigned byte = whole("byte", 0, max_data_bytes - 1).value_or(0);
    const unsigned top_bit = whole("bit", 0, 7).value_or(7);
    return {.first_bit = byte * 8 + 7 - top_bit,
            .bits = whole("bits", 1, 32).value_or(8),
            .is_signed = exactly<bool>("signed", "true or false").value_or(false),
            .multiply = number("scale", 1),
            .divide = number("divisor", 1),
            .offset = number("offset", 0)};
  }

  std::optional<std::uint32_t> sentinel(const Field& field) const {
    if (table_["no_value"].value_exact<bool>() == false) {
      return std::nullopt;
    }
    return whole("no_value", 0, (std::int64_t{1} << field.bits) - 1);
  }

  std::string_view file_;
  std::string_view name_;
  const toml::table& table_;
};

void check_dots(std::string_view toml, std::string_view file) {
  toml::source_position at{.line = 1, .column = 1};
  std::size_t dots = 0;
  for (const char letter : toml) {
    if (letter == '\n') {
      ++at.line;
      dots = 0;
    } else if (letter == '.' && ++dots > max_dots_per_line) {
      refuse(file, at, fmt::format("a line may hold at most {} dots", max_dots_per_line));
    }
  }
}

toml::table parse(std::string_view toml, std::string_view file) {
  check_dots(toml, file);
  try {
    return toml::parse(toml);
  } catch (const toml::parse_error& error) {
    refuse(file, error.source().begin, error.description());
  }
}

}  // namespace

std::vector<Signal> apply_definitions(std::vector<Signal> signals, std::string_view toml,
                                      std::string_view file_name) {
  const toml::table document = parse(toml, file_name);
  if (document.size() > max_defined_signals) {
    refuse(file_name, {.line = 1, .column = 1},
           fmt::format("{} signals; the limit is {}", document.size(), max_defined_signals));
  }
  for (const auto& [key, node] : document) {
    if (!node.is_table()) {
      refuse(file_name, key.source().begin,
             fmt::format("'{}' is outside a signal; start each with [its_name]", key.str()));
    }
    const Entry entry(file_name, key.str(), *node.as_table());
    const auto known = std::ranges::find(signals, key.str(), &Signal::name);
    if (known == signals.end()) {
      signals.push_back(entry.define());
    } else if (known->is_polled()) {
      entry.amend(*known);
    } else {
      // A user's own `hour` or `trip_distance` wins.
      *known = entry.define();
    }
  }
  return signals;
}

}  // namespace obd
