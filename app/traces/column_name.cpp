#include "app/traces/column_name.hpp"

#include <algorithm>

#include "app/text/decoder.hpp"
#include "app/traces/app_labels.hpp"
#include "app/traces/words.hpp"

namespace app::traces {
namespace {

/// "0x0C" or "010C" anywhere in a name; "0C" only alone or after "PID".
std::optional<obd::Pid> pid_in(std::string_view name) {
  const std::string text = lower(name);
  const std::vector<std::string_view> words = split(text, " _-:()[]");
  for (std::size_t i = 0; i < words.size(); ++i) {
    std::string_view word = words[i];
    const bool after_label = consume(word, "pid") || (i > 0 && is_among(words[i - 1], "pid|01"));
    const bool has_prefix = consume(word, "0x");
    const bool has_service = word.size() == 4 && consume(word, "01");
    const bool stands_alone = words.size() == 1 && !word.empty() && is_digit(word.front());
    const bool is_service = word == "01" && i + 1 < words.size();
    const bool is_marked = has_prefix || has_service || after_label || stands_alone;
    if (is_marked && !is_service && (word.size() == 2 || has_prefix)) {
      return obd::parse_pid(word);
    }
  }
  return std::nullopt;
}

}  // namespace

std::string name_key(std::string_view name) {
  std::string key = lower(name);
  replace_all(key, "\u00A0", "");
  std::erase_if(key, [](char character) { return !is_letter(character) && !is_digit(character); });
  replace_all(key, "temperature", "temp");
  replace_all(key, "travelled", "traveled");
  return key;
}

std::vector<NameAndUnit> ways_to_read(std::string_view heading) {
  std::string text = undo_double_encoding(trim(heading));
  replace_all(text, "（", "(");
  replace_all(text, "）", ")");
  std::vector<NameAndUnit> ways;
  const auto add = [&](std::size_t end, std::string_view unit, NameAndUnit::Place place) {
    const std::string_view name = trim(std::string_view(text).substr(0, end));
    ways.push_back({std::string(name), name_key(name), std::string(trim(unit)), place});
  };
  // A sign such as "%" is no part of a key, so it would pass for a name without a unit.
  const bool in_brackets = text.ends_with(')') || text.ends_with(']');
  const std::size_t open = text.rfind(text.ends_with(')') ? '(' : '[');
  if (in_brackets && open != std::string::npos) {
    const std::string unit = text.substr(open + 1, text.size() - open - 2);
    if (!obd::find_unit(unit)) {
      add(text.size(), "", NameAndUnit::Place::none);
    }
    add(open, unit, NameAndUnit::Place::brackets);
    return ways;
  }
  const std::size_t last = text.find_last_of(" _");
  if (!text.ends_with('%')) {
    add(text.size(), "", NameAndUnit::Place::none);
  } else {
    add(text.size() - 1, "%", NameAndUnit::Place::brackets);
  }
  if (last != std::string::npos && last > 0) {
    add(last, text.substr(last + 1), NameAndUnit::Place::last_words);
    if (const std::size_t before = text.find_last_of(" _", last - 1); before != std::string::npos) {
      const std::string first_word = text.substr(before + 1, last - before - 1);
      const std::string_view joint = lower(first_word) == "deg" ? "" : "/";
      add(before, first_word + std::string(joint) + text.substr(last + 1),
          NameAndUnit::Place::last_words);
    }
  }
  return ways;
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
    for (const std::string_view label : split(labels.full, "|")) {
      add(label, signal, Basis::app_label);
    }
    for (const std::string_view label : split(labels.brief, "|")) {
      add(label, signal, Basis::short_label);
    }
  }
  for (const obd::Signal& signal : catalogue_.all()) {
    add(signal.description, &signal, Basis::app_label);
  }
}

const obd::Signal* SignalNames::find_by_pid(std::string_view name) const {
  const std::optional<obd::Pid> pid = pid_in(name);
  const auto signals = pid ? catalogue_.find(*pid) : std::span<const obd::Signal* const>{};
  // A column named for a PID of packed bits holds them all, not the first.
  const bool has_main_value =
      !signals.empty() && signals.front()->kind == obd::Signal::Kind::quantity;
  return has_main_value ? signals.front() : nullptr;
}

obd::Unit logged_unit(std::string_view spelling) {
  const std::string text = undo_double_encoding(trim(spelling));
  if (const auto known = obd::find_unit(text)) {
    return *known;
  }
  const auto is_debris = [](char character) {
    return character == '?' || character == '*' || static_cast<unsigned char>(character) >= 0x80;
  };
  const std::string letter(std::ranges::find_if_not(text, is_debris), text.end());
  return obd::Unit(is_among(letter, "C|F") ? letter : text);
}

}  // namespace app::traces
