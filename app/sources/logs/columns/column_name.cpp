#include "app/sources/logs/columns/column_name.hpp"

#include <algorithm>

#include "app/platform/text/decoder.hpp"
#include "app/sources/logs/columns/app_labels.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

using Place = NameAndUnit::Place;

NameAndUnit way(std::string_view name, std::string_view unit, Place place) {
  return {std::string(base::trim(name)), name_key(base::trim(name)), std::string(base::trim(unit)),
          place};
}

std::vector<NameAndUnit> ways_with_brackets(std::string_view text, std::size_t open) {
  const std::string_view inside = text.substr(open + 1, text.size() - open - 2);
  const NameAndUnit with_unit = way(text.substr(0, open), inside, Place::brackets);
  // "(A)" may be amperes, or the first of several sensors.
  const bool is_unit = obd::find_unit(inside) && inside != "A";
  // A key has no punctuation, so "(?)", a ℉ that a code page lost, would pass for no unit at all.
  if (is_unit || name_key(inside).empty()) {
    return {with_unit};
  }
  return {way(text, "", Place::none), with_unit};
}

std::vector<NameAndUnit> ways_with_last_words(const std::string& text) {
  std::vector<NameAndUnit> ways{way(text, "", Place::none)};
  const std::size_t last = text.find_last_of(" _");
  if (last == std::string::npos || last == 0) {
    return ways;
  }
  const std::string last_word = text.substr(last + 1);
  ways.push_back(way(text.substr(0, last), last_word, Place::last_words));
  if (const std::size_t before = text.find_last_of(" _", last - 1); before != std::string::npos) {
    std::string unit = text.substr(before + 1, last - before - 1);
    unit += base::lower(unit) == "deg" ? "" : "/";
    ways.push_back(way(text.substr(0, before), unit + last_word, Place::last_words));
  }
  return ways;
}

/// "RPM *OBD", "RPM (SAE)" and "RPM (G28)" are the car's, and "Speed *gps" is the receiver's. What
/// comes from any other source, as "Speed *calc" does, keeps its mark and so is no signal.
std::string without_source(const std::string& heading) {
  if (const std::size_t star = heading.rfind(" *"); star != std::string::npos) {
    const std::string source = base::lower(heading.substr(star + 2));
    const bool needs_prefix = source == "gps" && !base::lower(heading).starts_with("gps");
    if (base::is_among(source, "obd|obd2|obdii|can|canbus|gps")) {
      return (needs_prefix ? "GPS " : "") + heading.substr(0, star);
    }
  }
  const std::size_t open = heading.rfind('(');
  std::string_view mark = std::string_view(heading).substr(std::min(open, heading.size()));
  const bool is_sensor =
      base::consume(mark, "(G") && !base::take_digits(mark).empty() && mark == ")";
  return is_sensor || heading.ends_with("(SAE)") ? std::string(base::trim(heading.substr(0, open)))
                                                 : heading;
}

/// "0x0C" or "010C" anywhere in a name; "0C" only alone or after "PID".
std::optional<obd::Pid> pid_in(std::string_view name) {
  const std::string text = base::lower(name);
  const std::vector<std::string_view> words = base::split(text, " _-:()[]");
  for (std::size_t i = 0; i < words.size(); ++i) {
    std::string_view word = words[i];
    const bool after_label =
        base::consume(word, "pid") || (i > 0 && base::is_among(words[i - 1], "pid|01"));
    const bool has_prefix = base::consume(word, "0x");
    const bool has_service = word.size() == 4 && base::consume(word, "01");
    const bool stands_alone = words.size() == 1 && !word.empty() && base::is_digit(word.front());
    const bool is_service = word == "01" && i + 1 < words.size();
    const bool is_marked = has_prefix || has_service || after_label || stands_alone;
    if (is_marked && !is_service && (word.size() == 2 || has_prefix)) {
      return obd::parse_pid(word);
    }
  }
  return std::nullopt;
}

/// Torque uploads a PID as "k" and its number: "kd", "k5c".
std::optional<obd::Pid> torque_key_in(std::string_view name) {
  const bool is_key = base::consume(name, "k") && name.size() <= 2 && name == base::lower(name);
  return is_key ? obd::parse_pid(name) : std::nullopt;
}

}  // namespace

std::string name_key(std::string_view name) {
  std::string key = base::lower(name);
  base::replace_all(key, "\u00A0", "");
  std::erase_if(key, [](char character) {
    return !base::is_letter(character) && !base::is_digit(character);
  });
  base::replace_all(key, "temperature", "temp");
  base::replace_all(key, "travelled", "traveled");
  return key;
}

bool is_marked_as_obd(std::string_view heading) {
  return heading.ends_with("(SAE)") || base::contains(base::lower(heading), " *obd");
}

std::vector<NameAndUnit> ways_to_read(std::string_view heading) {
  std::string text = undo_double_encoding(base::trim(heading));
  // Car Scanner names the engine's control unit where a car has several.
  if (text.starts_with("[ECM] ") || text.starts_with("[PCM] ")) {
    text.erase(0, text.find(' ') + 1);
  }
  text = without_source(text);
  base::replace_all(text, "（", "(");
  base::replace_all(text, "）", ")");
  if (text.ends_with('%')) {
    return {way(text.substr(0, text.size() - 1), "%", Place::brackets)};
  }
  const std::size_t open = text.rfind(text.ends_with(')') ? '(' : '[');
  if ((text.ends_with(')') || text.ends_with(']')) && open != std::string::npos) {
    return ways_with_brackets(text, open);
  }
  return ways_with_last_words(text);
}

std::optional<SignalNames::Found> SignalNames::find(const NameAndUnit& name) {
  if (by_key_.empty()) {
    index();
  }
  if (const auto found = by_key_.find(name.key); found != by_key_.end()) {
    return found->second;
  }
  if (const obd::Signal* signal = find_by_pid(name.name)) {
    return Found{signal, Basis::pid};
  }
  return std::nullopt;
}

void SignalNames::index() {
  const auto add = [this](std::string_view name, const obd::Signal* signal, Basis basis) {
    if (const std::string key = name_key(name); signal != nullptr && !key.empty()) {
      by_key_.try_emplace(key, signal, basis);
    }
  };
  for (const obd::Signal& signal : catalogue_.all()) {
    add(signal.name, &signal, Basis::catalogue_name);
  }
  for (const AppLabels& labels : app_labels()) {
    const obd::Signal* signal = catalogue_.find(labels.signal);
    for (const std::string_view label : base::split(labels.full, "|")) {
      add(label, signal, Basis::app_label);
    }
    for (const std::string_view label : base::split(labels.brief, "|")) {
      add(label, signal, Basis::short_label);
    }
  }
  for (const obd::Signal& signal : catalogue_.all()) {
    add(signal.description, &signal, Basis::app_label);
  }
  for (const LoggingTool& tool : logging_tools()) {
    for (const std::string_view entry : base::split(tool.labels, "|")) {
      const std::size_t equals = entry.find('=');
      add(entry.substr(equals + 1), catalogue_.find(entry.substr(0, equals)), Basis::short_label);
    }
  }
}

const obd::Signal* SignalNames::find_by_pid(std::string_view name) const {
  std::optional<obd::Pid> pid = torque_key_in(name);
  // Of a PID's several values Torque need not take the first: "k14" is the trim, not the voltage.
  if (!pid || (catalogue_.find(*pid).size() > 1 && !obd::length_depends_on_banks(*pid))) {
    pid = pid_in(name);
  }
  const auto signals = pid ? catalogue_.find(*pid) : std::span<const obd::Signal* const>{};
  // A column named for a PID of packed bits holds them all, not the first.
  const bool has_main_value =
      !signals.empty() && signals.front()->kind == obd::Signal::Kind::quantity;
  return has_main_value ? signals.front() : nullptr;
}

obd::Unit logged_unit(std::string_view spelling) {
  const std::string text = undo_double_encoding(base::trim(spelling));
  if (const auto known = obd::find_unit(text)) {
    return *known;
  }
  const auto is_debris = [](char character) {
    return character == '?' || character == '*' || static_cast<unsigned char>(character) >= 0x80;
  };
  const std::string letter(std::ranges::find_if_not(text, is_debris), text.end());
  return obd::Unit(base::is_among(letter, "C|F") ? letter : text);
}

}  // namespace app::traces
