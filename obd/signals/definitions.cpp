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

constexpr auto known_keys = std::to_array<std::string_view>({"did",
                                                             "pid",
                                                             "ecu",
                                                             "byte",
                                                             "bit",
                                                             "bits",
                                                             "signed",
                                                             "scale",
                                                             "divisor",
                                                             "offset",
                                                             "unit",
                                                             "no_value",
                                                             "description",
                                                             "local_id",
                                                             "reply",
                                                             "extended_address",
                                                             "tester_address",
                                                             "flow_control",
                                                             "little_endian",
                                                             "min",
                                                             "max",
                                                             "period",
                                                             "stands_for"});

[[noreturn]] void refuse(std::string_view file, toml::source_position at, std::string_view cause) {
  throw DefinitionError(fmt::format("{}:{}:{}: {}", file, at.line, at.column, cause));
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
                  .field = field(),
                  .bounds = bounds(),
                  .profile = entry()};
    if (signal.standard_pid() && signal.read()->ecu && !signal.read()->ecu->is_standard()) {
      fail(table_, "service 01 goes only to the standard ids, 0x7E0 to 0x7E7 and 0x18DAxxF1");
    }
    if (signal.field.first_bit + signal.field.bits > max_data_bytes * 8) {
      fail(table_, fmt::format("the field must end within {} bytes", max_data_bytes));
    }
    const Limits range = limits({.field = signal.field});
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

  bool is_set(std::string_view key) const {
    return exactly<bool>(key, "true or false").value_or(false);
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
    const std::optional<std::uint32_t> local_id = whole("local_id", 0, 0xFF);
    if (std::ranges::count(std::array{did, pid, local_id}, std::optional<std::uint32_t>()) != 2) {
      fail(table_,
           "give either did (service 22) or pid (service 01), or else local_id (service 21)");
    }
    if (local_id) {
      return {.number = static_cast<std::uint16_t>(*local_id),
              .service = Pid::data_by_local_identifier};
    }
    if (did) {
      return {.number = static_cast<std::uint16_t>(*did), .service = Pid::data_by_identifier};
    }
    return {.number = static_cast<std::uint16_t>(*pid)};
  }

  std::optional<EcuAddress> ecu() const {
    const std::optional<std::uint32_t> id = whole("ecu", 0, 0x1FFFFFFF);
    if (!id) {
      refuse_without("ecu", {"reply", "extended_address", "tester_address", "flow_control"});
      return std::nullopt;
    }
    EcuAddress address = EcuAddress::standard(CanId::of(*id));
    if (const auto reply = whole("reply", 0, 0x1FFFFFFF)) {
      address.reply = CanId::of(*reply);
    }
    if (const auto extended = whole("extended_address", 0, 0xFF)) {
      const auto tester =
          whole("tester_address", 0, 0xFF).value_or(ExtendedAddressing::usual_tester);
      address.extended = {static_cast<std::uint8_t>(*extended), static_cast<std::uint8_t>(tester)};
    } else {
      refuse_without("extended_address", {"tester_address"});
    }
    address.explicit_flow_control = is_set("flow_control");
    if (!is_diagnostic(address)) {
      fail(*table_.get("ecu"), fmt::format("ecu must be a request id: {}", diagnostic_ranges));
    }
    return address;
  }

  void refuse_without(std::string_view needed, std::initializer_list<std::string_view> keys) const {
    for (const std::string_view key : keys) {
      if (const toml::node* node = table_.get(key)) {
        fail(*node, fmt::format("{} needs {}", key, needed));
      }
    }
  }

  Bounds bounds() const {
    const Bounds given{number("min", Bounds{}.least), number("max", Bounds{}.most)};
    if (!given.contain(given.least)) {
      fail(table_, "min must not be above max");
    }
    return given;
  }

  ProfileEntry entry() const {
    ProfileEntry entry{.claim = text("stands_for")};
    if (table_.contains("stands_for") && !is_identifier(entry.claim)) {
      fail(*table_.get("stands_for"), "stands_for must be a signal's name");
    }
    if (table_.contains("period")) {
      const double seconds = number("period", 0);
      if (!period_seconds.contain(seconds)) {
        fail(*table_.get("period"), "period must be from 0.01 to 604800 seconds");
      }
      entry.period = base::from_seconds(seconds);
    }
    return entry;
  }

  Field field() const {
    const unsigned byte = whole("byte", 0, max_data_bytes - 1).value_or(0);
    const unsigned top_bit = whole("bit", 0, 7).value_or(7);
    return {.first_bit = byte * 8 + 7 - top_bit,
            .bits = whole("bits", 1, 32).value_or(8),
            .is_signed = is_set("signed"),
            .multiply = number("scale", 1),
            .divide = number("divisor", 1),
            .offset = number("offset", 0),
            .little_endian = is_set("little_endian")};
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

bool is_identifier(std::string_view name) {
  const auto fits = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_';
  };
  return !name.empty() && std::isdigit(static_cast<unsigned char>(name.front())) == 0 &&
         std::ranges::all_of(name, fits);
}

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
    } else if (known->is_polled() && !known->is<NoRead>()) {
      entry.amend(*known);
    } else {
      // A user's own `hour` or `state_of_charge` wins.
      *known = entry.define();
    }
  }
  return signals;
}

}  // namespace obd
