#include "app/sources/logs/columns/column_map.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include <fmt/core.h>

#include "core/base/nearest.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

constexpr std::size_t most_labels_kept = 500;
/// A column that could be any of more inputs gets no suggestion.
constexpr std::ptrdiff_t most_likely_inputs = 3;

/// Whether the key is that of one or more words in a row of an input's name.
bool has_words(std::string_view name, const std::string& key) {
  const std::vector<std::string_view> words = base::split(name, "_");
  for (auto first = words.begin(); first != words.end(); ++first) {
    std::string joined;
    for (auto word = first; word != words.end() && joined.size() < key.size(); ++word) {
      joined += name_key(*word);
    }
    if (joined == key) {
      return true;
    }
  }
  return false;
}

std::string unit_in_brackets(const Label& label) {
  for (const NameAndUnit& way : ways_to_read(label.text)) {
    // Beside a column of units, brackets are part of the name: "Speed (GPS)".
    if (way.unit_place == NameAndUnit::Place::brackets && label.unit.empty()) {
      return way.unit;
    }
  }
  return label.unit;
}

}  // namespace

ColumnMap::ColumnMap(const Rules& rules, const TraceOptions& options, Notes& notes)
    : rules_(rules), notes_(notes), signal_names_(rules.catalogue) {
  for (const std::string& text : options.mappings) {
    mappings_.push_back(parse_mapping(text, rules));
  }
  for (const lola::InputId input : rules.spec.input_ids()) {
    if (rules.spec[input].is_clock()) {
      continue;
    }
    by_name_.emplace(rules.spec[input].name, input);
    by_key_.emplace(name_key(rules.spec[input].name), input);
    if (const auto& binding = rules.binding(input)) {
      const std::vector<const obd::Signal*> ways = binding->signal->ways_to_read();
      for (std::size_t way = 0; way < (binding->exact ? 1 : ways.size()); ++way) {
        by_signal_.emplace(rules.catalogue.find(ways[way]->name), Slot{input, way});
      }
    }
  }
  for (const Mapping& mapping : mappings_) {
    for (const Claim& claim : mapped_claims(mapping, {})) {
      if (claim.remoteness == 0) {
        reserved_.insert(claim.input);
      }
    }
  }
}

const obd::Signal* ColumnMap::signal_of(const Label& label) {
  for (const NameAndUnit& way : ways_to_read(label.text)) {
    const auto found = signal_names_.find(way);
    if (found && (way.unit.empty() || conversion(logged_unit(way.unit), found->signal->unit))) {
      return found->signal;
    }
  }
  return nullptr;
}

std::vector<Feeds> ColumnMap::match_all(std::span<const Label> labels) {
  // With all columns known, rank alone lets a mapping win.
  reserved_.clear();
  std::vector<std::pair<Claim, std::size_t>> claims;
  for (std::size_t column = 0; column < labels.size(); ++column) {
    for (const Claim& claim : claims_of(labels[column])) {
      claims.emplace_back(claim, column);
    }
  }
  std::ranges::stable_sort(claims, {}, [&](const auto& entry) {
    const auto& [claim, column] = entry;
    const bool gives_way = labels[column].is_silent && claim.rank > Rank::input_name;
    return std::tuple(claim.remoteness, gives_way, claim.rank,
                      !is_marked_as_obd(labels[column].text));
  });

  std::vector<Feeds> feeds(labels.size());
  std::map<Slot, Rank> taken;
  for (const auto& [claim, column] : claims) {
    // A column that is the input's by name or by --map is all that it reads, as in a recording.
    const auto own = taken.find({claim.input, 0});
    if (claim.remoteness > 0 && own != taken.end() && own->second <= Rank::input_name) {
      continue;
    }
    const auto rival = taken.find({claim.input, claim.remoteness});
    const std::optional<Feed> feed = to_feed(claim);
    if (rival == taken.end() && feed) {
      taken.emplace(Slot{claim.input, claim.remoteness}, claim.rank);
      accept(claim, *feed, labels[column]);
      feeds[column].push_back(*feed);
    } else if (rival == taken.end()) {
      explain_unit(claim, labels[column]);
    } else if (feed && claim.rank == rival->second && claim.rank == Rank::input_name) {
      throw LineFault(fmt::format("two columns are named {}", quote(labels[column].text)));
    } else if (feed && rival->second > Rank::mapped) {
      explain_rival(claim, labels[column]);
    }
  }
  return feeds;
}

Feeds ColumnMap::match_one(const Label& label) {
  Feeds feeds;
  for (const Claim& claim : claims_of(label)) {
    const auto rival = sources_.find({claim.input, claim.remoteness});
    const std::optional<Feed> feed = to_feed(claim);
    if (rival != sources_.end() && claim.rank != Rank::mapped &&
        name_key(rival->second.label) != name_key(label.text)) {
      if (feed) {
        explain_rival(claim, label);
      }
    } else if (feed) {
      accept(claim, *feed, label);
      feeds.push_back(*feed);
    } else {
      explain_unit(claim, label);
    }
  }
  return feeds;
}

Feeds ColumnMap::match_signal(const obd::Signal& signal, const std::string& source) {
  Feeds feeds;
  for (auto [at, end] = by_signal_.equal_range(&signal); at != end; ++at) {
    const auto [input, remoteness] = at->second;
    feeds.push_back(
        *to_feed({.input = input, .usual_unit = &signal.unit, .remoteness = remoteness}));
    add_source(at->second, {source, fmt::format("{} <- {}", rules_.spec[input].name, source)});
  }
  return feeds;
}

Feed ColumnMap::match_way(lola::InputId input, std::size_t remoteness, const std::string& source) {
  add_source({input, remoteness},
             {source, fmt::format("{} <- {}", rules_.spec[input].name, source)});
  return *to_feed({.input = input,
                   .usual_unit = &rules_.binding(input)->signal->unit,
                   .remoteness = remoteness});
}

bool ColumnMap::admit(const Feed& feed) {
  std::size_t& nearest = nearest_.try_emplace(feed.input, feed.remoteness).first->second;
  nearest = std::min(nearest, feed.remoteness);
  return nearest == feed.remoteness;
}

std::vector<ColumnMap::Claim> ColumnMap::claims_of(const Label& label) {
  if (!label.text.empty() && seen_.size() < most_labels_kept &&
      std::ranges::find(seen_, label.text) == seen_.end()) {
    seen_.push_back(label.text);
  }
  std::vector<Claim> claims;
  bool is_mapped = false;
  for (const Mapping& mapping : mappings_) {
    if (!mapping.is_time() && mapping.names(label.text)) {
      is_mapped = true;
      used_mappings_.insert(mapping.text);
      std::ranges::move(mapped_claims(mapping, label), std::back_inserter(claims));
    }
  }
  if (!is_mapped) {
    claims = unaided_claims(label);
    std::erase_if(claims, [&](const Claim& claim) { return reserved_.contains(claim.input); });
  }
  return claims;
}

std::vector<ColumnMap::Claim> ColumnMap::unaided_claims(const Label& label) {
  std::vector<Claim> claims;
  if (const auto named = by_name_.find(label.text); named != by_name_.end()) {
    claims.push_back({named->second, Rank::input_name, label.unit});
    // Other inputs may stand for the same signal in other units.
    if (const auto& binding = rules_.binding(named->second)) {
      claim_signal(*binding->signal, {{}, Rank::similar_name, label.unit, &binding->unit}, claims);
    }
    return claims;
  }
  for (const NameAndUnit& way : ways_to_read(label.text)) {
    claims = named_claims(way, label);
    // "Engine Load(Absolute)" is one signal, so it is not another in the unit "Absolute".
    if (!claims.empty() || signal_names_.find(way)) {
      break;
    }
  }
  return claims;
}

std::vector<ColumnMap::Claim> ColumnMap::mapped_claims(const Mapping& mapping,
                                                       const Label& label) const {
  Claim claim{.unit = mapping.unit.empty() ? unit_in_brackets(label) : mapping.unit};
  std::vector<Claim> claims;
  const obd::Signal* signal = rules_.catalogue.find(mapping.target);
  if (signal != nullptr) {
    claim.usual_unit = &signal->unit;
    claim_signal(*signal, claim, claims);
  }
  const auto named = by_name_.find(mapping.target);
  if (named != by_name_.end() &&
      std::ranges::find(claims, named->second, &Claim::input) == claims.end()) {
    claims.push_back({named->second, Rank::mapped, claim.unit});
  }
  return claims;
}

std::vector<ColumnMap::Claim> ColumnMap::named_claims(const NameAndUnit& name, const Label& label) {
  const bool is_guess = name.unit_place == NameAndUnit::Place::last_words;
  // COBB repeats a name where it has no unit to give: "TPS (TPS)".
  const bool has_unit = !name.unit.empty() && (name.unit != name.name || obd::find_unit(name.unit));
  Claim claim{.rank = Rank::similar_name, .unit = has_unit ? name.unit : label.unit};
  std::vector<Claim> claims;
  for (auto [at, end] = by_key_.equal_range(name.key); at != end; ++at) {
    claim.input = at->second;
    if (!is_guess || rules_.binding(claim.input)) {
      claims.push_back(claim);
    }
  }
  if (const auto found = signal_names_.find(name)) {
    constexpr std::array ranks{Rank::app_label, Rank::similar_name, Rank::short_label, Rank::pid};
    claim.rank = ranks[static_cast<std::size_t>(found->basis)];
    claim.usual_unit = &found->signal->unit;
    claim_signal(*found->signal, claim, claims);
  }
  std::erase_if(claims, [&](const Claim& made) { return is_guess && !to_feed(made); });
  return claims;
}

void ColumnMap::claim_signal(const obd::Signal& signal, Claim claim,
                             std::vector<Claim>& claims) const {
  for (auto [at, end] = by_signal_.equal_range(&signal); at != end; ++at) {
    std::tie(claim.input, claim.remoteness) = at->second;
    if (std::ranges::find(claims, claim.input, &Claim::input) == claims.end()) {
      claims.push_back(claim);
    }
  }
}

std::optional<Feed> ColumnMap::to_feed(const Claim& claim) const {
  Feed feed{
      .input = claim.input, .type = &rules_.spec[claim.input].type, .remoteness = claim.remoteness};
  const std::optional<Binding>& binding = rules_.binding(claim.input);
  if (!binding) {
    return feed;
  }
  feed.binding = &*binding;
  if (!claim.unit.empty()) {
    feed.unit = logged_unit(claim.unit);
  }
  const obd::Unit& usual = claim.usual_unit != nullptr ? *claim.usual_unit : binding->unit;
  const auto convert = conversion(feed.unit.value_or(usual), binding->unit);
  if (!convert) {
    return std::nullopt;
  }
  feed.convert = *convert;
  return feed;
}

void ColumnMap::accept(const Claim& claim, const Feed& feed, const Label& label) {
  std::string text = rules_.spec[claim.input].name;
  if (label.text != text) {
    text += " <- " + quote(label.text);
  }
  const std::string wanted = feed.binding != nullptr ? feed.binding->unit.symbol() : "";
  if (feed.unit && feed.unit->symbol() != wanted) {
    text += fmt::format(" ({} to {})", feed.unit->symbol(), wanted);
  } else if (!feed.unit && !wanted.empty() && claim.rank != Rank::input_name) {
    text += fmt::format(" (taken as {})",
                        claim.usual_unit != nullptr ? claim.usual_unit->symbol() : wanted);
  }
  add_source({claim.input, claim.remoteness}, {label.text, text});
}

void ColumnMap::add_source(Slot slot, Source source) {
  if (const auto [input, remoteness] = slot; remoteness > 0) {
    const obd::Signal& equivalent = rules_.binding(input)->signal->equivalents[remoteness - 1];
    source.description += fmt::format(" (its equivalent {})", equivalent.name);
    has_equivalents_ = true;
  }
  sources_[slot] = std::move(source);
}

bool ColumnMap::is_fed(lola::InputId input) const {
  const auto nearest = sources_.lower_bound({input, 0});
  return nearest != sources_.end() && nearest->first.first == input;
}

void ColumnMap::explain_unit(const Claim& claim, const Label& label) {
  const std::string& name = rules_.spec[claim.input].name;
  const std::string cause =
      fmt::format("{} is in {}, which does not convert to the {} of `{}`", quote(label.text),
                  quote(claim.unit), quote(rules_.binding(claim.input)->unit.symbol()), name);
  const std::string fix = "--map " + quote(fmt::format("{}={}:UNIT", label.text, name));
  if (claim.rank == Rank::mapped) {
    throw LineFault(fmt::format("{}; state the unit with {}", cause, fix));
  }
  notes_.about_line(fmt::format("{}, so it is left out; if the unit is wrong, use {}", cause, fix));
}

void ColumnMap::explain_rival(const Claim& claim, const Label& label) {
  if (claim.remoteness > 0) {
    return;
  }
  const std::string& name = rules_.spec[claim.input].name;
  const std::string& winner = sources_.at({claim.input, 0}).label;
  if (winner == label.text) {
    notes_.about_line(
        fmt::format("of the columns that are called {}, only the first with values feeds `{}`",
                    quote(winner), name));
    return;
  }
  notes_.about_line(fmt::format("{} could feed `{}` too, but {} does; --map chooses",
                                quote(label.text), name, quote(winner)));
}

std::vector<lola::InputId> ColumnMap::missing() const {
  std::vector<lola::InputId> inputs;
  for (const auto& [name, input] : by_name_) {
    if (!is_fed(input)) {
      inputs.push_back(input);
    }
  }
  std::ranges::sort(inputs);
  return inputs;
}

void ColumnMap::check_mappings() const {
  for (const Mapping& mapping : mappings_) {
    if (mapping.is_time() || used_mappings_.contains(mapping.text)) {
      continue;
    }
    const std::string text =
        fmt::format("--map {} names no column here; {}", quote(mapping.text),
                    base::did_you_mean(mapping.column, seen_, "check its spelling"));
    // One --map may be meant for another of several traces, if this one does without it.
    const std::vector<Claim> claims = mapped_claims(mapping, {});
    const auto is_unfed = [this](const Claim& claim) {
      return claim.remoteness == 0 && !is_fed(claim.input);
    };
    if (std::ranges::any_of(claims, is_unfed)) {
      throw TextError(notes_.place_in_file(text));
    }
    notes_.about_file(text);
  }
}

void ColumnMap::report(std::string_view format) {
  check_mappings();
  std::vector<std::string> items;
  if (!feeds_any()) {
    std::ranges::transform(seen_, std::back_inserter(items), quote);
    throw TextError(notes_.place_in_file(
        items.empty() ? fmt::format("this {} has none of the signals that are needed", format)
                      : fmt::format("this {} has none of the signals that are needed. It has {}. "
                                    "Say what they hold with --map \"COLUMN=SIGNAL\"",
                                    format, list(items))));
  }
  for (const auto& [slot, source] : sources_) {
    if (reported_.insert(slot).second) {
      items.push_back(source.description);
    }
  }
  notes_.about_file(
      fmt::format("{}; mapped {}", format, items.empty() ? "only time" : list(items)));
  report_strangers();
}

std::vector<std::string> ColumnMap::strangers() {
  std::vector<std::string> labels = seen_;
  std::erase_if(labels, [this](const std::string& label) {
    const auto names_it = [&](const Mapping& mapping) {
      return mapping.names(label);
    };
    const auto is_source = [&](const auto& entry) {
      return entry.second.label == label;
    };
    return is_own_name(label) || std::ranges::any_of(sources_, is_source) ||
           std::ranges::any_of(mappings_, names_it) || signal_of({label}) != nullptr;
  });
  return labels;
}

/// Suggests a column whose name is a part of a missing input's, as "temp" is of "coolant_temp".
void ColumnMap::report_strangers() {
  const std::vector<lola::InputId> unfed = missing();
  for (const std::string& label : unfed.empty() ? std::vector<std::string>() : strangers()) {
    const std::string key = ways_to_read(label).front().key;
    const auto resembles = [&](lola::InputId input) {
      const bool is_of_car = !rules_.binding(input) || rules_.binding(input)->signal->is_polled();
      return key.size() > 2 && is_of_car && !rules_.hidden.contains(input) &&
             has_words(rules_.spec[input].name, key);
    };
    const auto input = std::ranges::find_if(unfed, resembles);
    if (input != unfed.end() && std::ranges::count_if(unfed, resembles) <= most_likely_inputs) {
      const std::string& name = rules_.spec[*input].name;
      notes_.about_file(fmt::format("{} is left out; if it holds `{}`, say so with --map {}",
                                    quote(label), name, quote(fmt::format("{}={}", label, name))));
    }
  }
}

void ColumnMap::report_stand_ins() const {
  for (const auto& [input, remoteness] : nearest_) {
    const auto reported = reported_.find(input);
    if (reported != reported_.end() && reported->second < remoteness) {
      notes_.about_file(fmt::format("{} has no values, so {}", quote(sources_.at(*reported).label),
                                    sources_.at({input, remoteness}).description));
    }
  }
}

}  // namespace app::traces
