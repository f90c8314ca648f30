#include "obd/profiles/obdb_fields.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "core/base/text.hpp"
#include "obd/profiles/rows.hpp"
#include "obd/signals/definitions.hpp"

namespace obd::profiles {
namespace {

using Json = nlohmann::json;

constexpr std::uint32_t usual_priority = 0x18;

[[noreturn]] void refuse_member(std::string_view key, std::string_view what) {
  throw RowFault(fmt::format("`{}` must be {}", key, what));
}

std::optional<double> number_in(const Json& object, std::string_view key) {
  const auto member = object.find(key);
  if (member == object.end()) {
    return std::nullopt;
  }
  if (!member->is_number()) {
    refuse_member(key, "a number");
  }
  return member->get<double>();
}

std::optional<int> whole_in(const Json& object, std::string_view key, int least, int most) {
  const std::optional<double> number = number_in(object, key);
  if (number && (*number < least || *number > most || *number != std::trunc(*number))) {
    refuse_member(key, fmt::format("a whole number from {} to {}", least, most));
  }
  return number ? std::optional(static_cast<int>(*number)) : std::nullopt;
}

bool flag_in(const Json& object, std::string_view key) {
  const auto member = object.find(key);
  if (member != object.end() && !member->is_boolean()) {
    refuse_member(key, "true or false");
  }
  return member != object.end() && member->get<bool>();
}

std::optional<std::uint32_t> hex_in(const Json& object, std::string_view key,
                                    std::size_t least_digits, std::size_t most_digits) {
  if (!object.contains(key)) {
    return std::nullopt;
  }
  const std::string digits = text_in(object, key);
  const auto number = base::parse_number<std::uint32_t>(digits, 16);
  if (!number || digits.size() < least_digits || digits.size() > most_digits) {
    refuse_member(key, least_digits == most_digits
                           ? fmt::format("{} hex digits", most_digits)
                           : fmt::format("{} to {} hex digits", least_digits, most_digits));
  }
  return number;
}

Pid pid_of(const Json& command) {
  const Json request = command.value("cmd", Json());
  for (const std::uint8_t service :
       {Pid::current_data, Pid::data_by_local_identifier, Pid::data_by_identifier}) {
    const std::size_t digits = service == Pid::data_by_identifier ? 4 : 2;
    // The other member is the line.
    const auto number = request.size() == 2
                            ? hex_in(request, fmt::format("{:02X}", service), digits, digits)
                            : std::nullopt;
    if (number) {
      return {static_cast<std::uint16_t>(*number), service};
    }
  }
  refuse_member("cmd", "one read of service 01, 21 or 22, since nothing else is ever sent");
}

EcuAddress address_of(const Json& command) {
  const auto header = hex_in(command, "hdr", 3, 4);
  if (!header) {
    refuse_member("hdr", "given");
  }
  const std::uint32_t tester =
      hex_in(command, "tst", 2, 2).value_or(ExtendedAddressing::usual_tester);
  const std::uint32_t priority = hex_in(command, "pri", 2, 2).value_or(usual_priority) << 24U;
  const bool is_wide = text_in(command, "hdr").size() == 4;
  EcuAddress ecu =
      EcuAddress::standard({is_wide ? priority | *header << 8U | tester : *header, is_wide});
  if (const auto reply = hex_in(command, "rax", 2, 6)) {
    // A short one gives only the end of the id that the standard would have.
    const std::uint32_t given = (1U << (4 * text_in(command, "rax").size())) - 1;
    const std::uint32_t rest = is_wide ? priority | 0xDA0000U | tester << 8U : *header;
    ecu.reply = CanId{(rest & ~given) | *reply, is_wide};
  }
  if (const auto extended = hex_in(command, "eax", 2, 2)) {
    // Toyota's gateway, at 750, starts a reply with the ECU's address instead of the tester's.
    const bool echoes = !command.contains("tst") && ecu.request == CanId{0x750};
    ecu.extended = {static_cast<std::uint8_t>(*extended),
                    static_cast<std::uint8_t>(echoes ? *extended : tester)};
  }
  ecu.explicit_flow_control = flag_in(command, "fcm1");
  return ecu;
}

std::optional<ModelYears> years_of(const Json& command) {
  constexpr int last_year = 9999;
  const Json filter = command.value("filter", Json::object());
  const Json also = filter.is_object() ? filter.value("years", Json::array()) : Json();
  if (!also.is_array()) {
    refuse_member("filter", "an object with `from`, `to` or a list of `years`");
  }
  ModelYears years{whole_in(filter, "from", 0, last_year), whole_in(filter, "to", 0, last_year)};
  for (const Json& year : also) {
    years.also.push_back(*whole_in({{"years", year}}, "years", 0, last_year));
  }
  return years == ModelYears{} ? std::nullopt : std::optional(years);
}

/// "stateOfCharge" becomes "state_of_charge".
std::string in_snake_case(std::string_view metric) {
  std::string name;
  bool after_small_letter = false;
  for (const char letter : metric) {
    name += after_small_letter && letter >= 'A' && letter <= 'Z' ? "_" : "";
    name += letter;
    after_small_letter = letter >= 'a' && letter <= 'z';
  }
  return base::lower(name);
}

void read_unit(const Json& format, Signal& signal) {
  const std::string unit = text_in(format, "unit");
  if (unit == "ascii") {
    throw RowFault("it is a text, and a signal is a number");
  }
  if (base::is_among(unit, "offon|onoff|noyes|yesno")) {
    signal.kind = Signal::Kind::flag;
  } else if (unit == "hex") {
    signal.kind = Signal::Kind::code;
  } else if (!base::is_among(unit, "scalar|unknown|normal")) {
    signal.unit = Unit(unit == "ampereHours" ? "Ah" : unit);
  }
}

/// A state is its raw number, unless all states are named by numbers, as gears are.
std::vector<Choice> choices_of(const Json& map) {
  std::vector<Choice> choices;
  for (const auto& [key, meaning] : map.items()) {
    const auto raw = base::parse_number<std::uint32_t>(key);
    if (raw) {
      choices.push_back(
          {*raw, static_cast<double>(*raw),
           meaning.is_string() ? meaning.get<std::string>() : text_in(meaning, "value")});
    }
  }
  if (!map.is_object() || choices.empty() || choices.size() + 1 != map.size()) {
    refuse_member("map", "an object whose keys are decimal numbers");
  }
  std::ranges::sort(choices, {}, &Choice::raw);
  const auto number_of = [](const Choice& choice) {
    return base::parse_number<int>(choice.label);
  };
  if (std::ranges::all_of(choices,
                          [&](const Choice& choice) { return number_of(choice).has_value(); })) {
    for (Choice& choice : choices) {
      choice.value = *number_of(choice);
    }
  }
  return choices;
}

}  // namespace

std::string text_in(const Json& object, std::string_view key) {
  const auto member = object.find(key);
  if (member != object.end() && !member->is_string()) {
    refuse_member(key, "a text");
  }
  return member == object.end() ? "" : member->get<std::string>();
}

Signal read_command(const Json& command) {
  if (!command.is_object() || !command.value("signals", Json()).is_array()) {
    throw RowFault("a command must be an object with a list of `signals`");
  }
  ProfileEntry entry{.years = years_of(command),
                     .experimental = flag_in(command, "dbg"),
                     .wants_session = command.contains("din"),
                     .any_case = true};
  if (const std::optional<double> seconds = number_in(command, "freq"); seconds > 0) {
    entry.period =
        base::from_seconds(std::clamp(*seconds, period_seconds.least, period_seconds.most));
  }
  return {.origin = checked_read(pid_of(command), address_of(command)), .profile = entry};
}

Signal read_names(const Json& entry, Signal shared) {
  shared.name = text_in(entry, "id");
  std::ranges::replace_if(
      shared.name, [](char letter) { return base::contains("-. ", letter); }, '_');
  if (!shared.name.empty() && base::is_digit(shared.name.front())) {
    shared.name.insert(0, "_");
  }
  if (!is_identifier(shared.name)) {
    refuse_member("id", "made of letters, digits and underscores");
  }
  shared.description = text_in(entry, "name");
  const std::string claim = in_snake_case(text_in(entry, "suggestedMetric"));
  shared.profile->claim = is_identifier(claim) ? claim : "";
  read_unit(entry, shared);
  return shared;
}

Bounds read_bounds(const Json& format, double slack) {
  Bounds bounds;
  const double least = number_in(format, "min").value_or(0);
  if (const std::optional<double> most = number_in(format, "max"); most > least) {
    bounds = {least - slack, *most + slack};
  }
  if (const auto none_up_to = number_in(format, "nullmin")) {
    bounds.least = std::max(bounds.least, std::nextafter(*none_up_to, Bounds{}.most));
  }
  if (const auto none_from = number_in(format, "nullmax")) {
    bounds.most = std::min(bounds.most, std::nextafter(*none_from, Bounds{}.least));
  }
  return bounds;
}

void read_format(const Json& format, Signal& signal) {
  constexpr int last_bit = max_data_bytes * 8 - 32;
  read_unit(format, signal);
  const std::optional<int> bits = whole_in(format, "len", 1, 32);
  if (!bits) {
    refuse_member("fmt", "an object with a `len`");
  }
  Field& field = signal.field;
  field = {.first_bit = static_cast<unsigned>(whole_in(format, "bix", 0, last_bit).value_or(0)),
           .bits = static_cast<unsigned>(*bits)};
  if (format.contains("map")) {
    signal.kind = Signal::Kind::code;
    signal.choices = choices_of(format["map"]);
    return;
  }
  field.is_signed = flag_in(format, "sign");
  field.little_endian = flag_in(format, "blsb");
  field.multiply = number_in(format, "mul").value_or(1);
  field.divide = number_in(format, "div").value_or(1);
  field.offset = number_in(format, "add").value_or(0);
  const Limits range = limits(signal);
  if (!std::isfinite(range.most - range.least) || !std::isnormal(range.resolution)) {
    throw RowFault("`mul`, `div` and `add` must give finite values that differ");
  }
  signal.bounds = read_bounds(format, range.resolution / 2);
}

}  // namespace obd::profiles
