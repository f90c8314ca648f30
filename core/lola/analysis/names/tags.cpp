#include "core/lola/analysis/names/tags.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <string>
#include <vector>

#include <fmt/format.h>

#include "core/base/nearest.hpp"
#include "core/base/text.hpp"
#include "core/lola/analysis/warnings/warnings.hpp"

namespace lola {
namespace {

struct Places {
  unsigned bits;
  std::string_view description;

  bool contain(TagPlace place) const { return (bits >> static_cast<unsigned>(place) & 1U) != 0; }
};

template <class... Each>
constexpr unsigned bits_of(Each... places) {
  return ((1U << static_cast<unsigned>(places)) | ...);
}

constexpr Places on_file{bits_of(TagPlace::file), "at the top of the file, as `#![...]`"};
constexpr Places on_input{bits_of(TagPlace::input), "before an input"};
constexpr Places on_trigger{bits_of(TagPlace::trigger), "before a trigger"};
constexpr Places on_stream{bits_of(TagPlace::input, TagPlace::output, TagPlace::trigger),
                           "before an input, an output or a trigger"};
constexpr Places on_stream_or_clause{on_stream.bits | bits_of(TagPlace::clause),
                                     "before a stream or an `eval`, as `#[...]`"};

constexpr Places on_file_or_output{bits_of(TagPlace::file, TagPlace::output, TagPlace::trigger),
                                   "before an output or a trigger, or at the top of the file"};

struct KnownTag {
  std::string_view key;
  Places places;
  /// Empty if it takes no value.
  std::string_view example;
  /// These tell the reference interpreter what to print, and exclude each other.
  bool sets_verbosity = false;
};

constexpr auto known_tags = std::to_array<KnownTag>({
    {"frequency", on_file, "5Hz"},
    {"bound", on_file, "3"},
    {"policy", on_file, "margin"},
    {"priority", on_stream_or_clause, "high"},
    {"deadline", on_stream_or_clause, "3s"},
    {"signal", on_input, "speed"},
    {"pid", on_input, "0x0D"},
    {"unit", on_input, "mph"},
    {"name", on_trigger, "overheating"},
    {"severity", on_trigger, "critical"},
    {"clear_after", on_trigger, "10s"},
    {"advice", on_trigger, "Stop, and let the engine cool."},
    {"gap", on_file_or_output, "60s"},
    {"allow", on_file_or_output, "stale_data"},
    {"persist", on_stream, ""},
    {"debug", on_stream, ""},
    {"verbosity", on_stream, "public", true},
    {"public", on_stream, "", true},
    {"warning", on_stream, "", true},
    {"violation", on_stream, "", true},
});

constexpr std::array<std::string_view, 3> binding_keys{"signal", "pid", "unit"};
constexpr std::array<std::string_view, 5> verbosities{"streams", "outputs", "public", "warnings",
                                                      "violations"};

void report_unknown(const Tag& tag, TagPlace place, Report& report) {
  std::vector<std::string> keys;
  std::string list;
  for (const KnownTag& known : known_tags) {
    if (known.places.contain(place)) {
      keys.emplace_back(known.key);
      list += fmt::format("{}`{}`", list.empty() ? "" : ", ", known.key);
    }
  }
  report.error(tag.key_span, fmt::format("unknown tag `{}`", tag.key),
               base::did_you_mean(tag.key, keys, "known here: " + list));
}

void check_warning_names(const Tag& tag, Report& report) {
  for (const std::string_view word : base::split(tag.value, ", ")) {
    if (std::ranges::count(warning_names, word) == 0) {
      report.error(tag.value_span, fmt::format("there is no warning `{}`", word),
                   fmt::format("there are `{}`", fmt::join(warning_names, "`, `")));
    }
  }
}

void check_tag(const Tag& tag, const KnownTag& known, TagPlace place, Report& report) {
  const bool has_value = tag.value_span != tag.key_span;
  if (!known.places.contain(place)) {
    report.error(tag.key_span, fmt::format("the tag `{}` does not belong here", tag.key),
                 fmt::format("it stands {}", known.places.description));
  } else if (has_value && known.example.empty()) {
    report.error(tag.value_span, fmt::format("the tag `{}` takes no value", tag.key),
                 fmt::format("write `#[{}]`", tag.key));
  } else if (!has_value && !known.example.empty()) {
    report.error(tag.key_span, fmt::format("the tag `{}` needs a value", tag.key),
                 fmt::format("such as `{}=\"{}\"`", tag.key, known.example));
  } else if (tag.key == "allow") {
    check_warning_names(tag, report);
  } else if (tag.key == "verbosity" && std::ranges::count(verbosities, tag.value) == 0) {
    report.error(tag.value_span, fmt::format("unknown verbosity `{}`", tag.value),
                 "use `streams`, `outputs`, `public`, `warnings` or `violations`");
  }
}

/// An input without a `signal` tag is bound by its name.
std::string_view binding(const Tags& tags, std::string_view key, std::string_view input) {
  if (const Tag* tag = find_tag(tags, key)) {
    return tag->value;
  }
  return key == "signal" ? input : "";
}

}  // namespace

void check_tags(const Tags& tags, TagPlace place, Report& report) {
  std::set<std::string_view> seen;
  for (const Tag& tag : tags) {
    const auto* known = std::ranges::find(known_tags, tag.key, &KnownTag::key);
    if (known == known_tags.end()) {
      report_unknown(tag, place, report);
      continue;
    }
    const std::string_view setting = known->sets_verbosity ? "verbosity" : known->key;
    if (seen.insert(setting).second) {
      check_tag(tag, *known, place, report);
    } else {
      report.error(tag.key_span, fmt::format("`{}` is set twice", setting),
                   "remove one of the tags");
    }
  }
}

void check_clock_tags(const Tags& tags, Report& report) {
  for (const Tag& tag : tags) {
    if (std::ranges::count(binding_keys, tag.key) > 0) {
      report.error(tag.key_span,
                   fmt::format("the input `time` is the clock, and takes no `{}`", tag.key),
                   "to read a signal, give the input another name");
    }
  }
}

std::string_view merge_input_tags(Tags& shared, const Tags& further, std::string_view input) {
  for (const std::string_view key : binding_keys) {
    if (binding(shared, key, input) != binding(further, key, input)) {
      return key;
    }
  }
  for (const Tag& tag : further) {
    if (std::ranges::count(binding_keys, tag.key) == 0) {
      shared.push_back(tag);
    }
  }
  return {};
}

}  // namespace lola
