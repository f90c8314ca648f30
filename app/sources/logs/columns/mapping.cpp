#include "app/sources/logs/columns/mapping.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "app/platform/text/text_error.hpp"
#include "app/sources/logs/columns/column_name.hpp"
#include "app/sources/logs/notes.hpp"
#include "app/sources/logs/time/time_reader.hpp"
#include "core/base/nearest.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

Mapping from_sides(const std::string& text, std::string_view column, std::string_view target) {
  const std::size_t colon = target.find(':');
  return {
      .text = text,
      .column = std::string(base::trim(column)),
      .target = std::string(base::trim(target.substr(0, colon))),
      .unit = colon == std::string::npos ? "" : std::string(base::trim(target.substr(colon + 1)))};
}

std::vector<std::string> target_names(const WantedSignals& wanted) {
  std::vector<std::string> names = wanted.catalogue.names();
  for (const WantedSignal& own : wanted.list) {
    if (wanted.catalogue.find(own.name) == nullptr) {
      names.push_back(own.name);
    }
  }
  names.emplace_back("time");
  return names;
}

[[noreturn]] void refuse(const std::string& text, std::string_view cause) {
  throw TextError(fmt::format("--map {}: {}", quote(text), cause));
}

}  // namespace

bool Mapping::names(std::string_view heading) const {
  const std::vector<NameAndUnit> wanted = ways_to_read(column);
  const auto is_wanted = [&](const NameAndUnit& way) {
    return way.unit_place != NameAndUnit::Place::last_words && !way.key.empty() &&
           way.key == wanted.front().key &&
           (wanted.front().unit.empty() ||
            base::lower(way.unit) == base::lower(wanted.front().unit));
  };
  return base::trim(heading) == column || std::ranges::any_of(ways_to_read(heading), is_wanted);
}

Mapping parse_mapping(const std::string& text, const WantedSignals& wanted) {
  const std::size_t last = text.rfind('=');
  if (last == std::string::npos || base::trim(text.substr(0, last)).empty()) {
    refuse(text, R"(write it as "COLUMN=SIGNAL" or "COLUMN=SIGNAL:UNIT")");
  }
  const std::vector<std::string> names = target_names(wanted);
  const auto is_known = [&](const Mapping& mapping) {
    return std::ranges::find(names, mapping.target) != names.end();
  };
  Mapping mapping = from_sides(text, text.substr(0, last), text.substr(last + 1));
  if (!mapping.target.empty() && !is_known(mapping)) {
    const std::size_t first = text.find('=');
    const Mapping swapped = from_sides(text, text.substr(first + 1), text.substr(0, first));
    if (!is_known(swapped)) {
      refuse(text, fmt::format("{} is neither a signal nor an input; {}", quote(mapping.target),
                               base::did_you_mean(mapping.target, names,
                                                  "`obdmon signals` lists the signals")));
    }
    mapping = swapped;
  }
  if (mapping.is_time() && !is_time_unit(mapping.unit) &&
      !base::is_among(mapping.unit, "|dmy|mdy")) {
    refuse(text, "a time's unit is ns, us, ms, s, min, h or d, and a date's order is dmy or mdy");
  }
  return mapping;
}

}  // namespace app::traces
