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
/// Past this many names, which no real log has, they are forgotten to keep memory constant.
constexpr std::size_t most_series_remembered = 10'000;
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

ColumnMap::ColumnMap(const WantedSignals& wanted, const TraceOptions& options, Notes& notes)
    : wanted_(wanted), notes_(notes), signal_names_(wanted.catalogue) {
  for (const std::string& text : options.mappings) {
    mappings_.push_back(parse_mapping(text, wanted));
  }
  for (const SignalId id : wanted.ids()) {
    by_name_.emplace(wanted[id].name, id);
    by_key_.emplace(name_key(wanted[id].name), id);
    if (const obd::Signal* signal = wanted[id].signal) {
      const std::vector<const obd::Signal*> ways = signal->ways_to_read();
      for (std::size_t way = 0; way < (wanted[id].is_exact ? 1 : ways.size()); ++way) {
        by_signal_.emplace(wanted.catalogue.find(ways[way]->name), Slot{id, way});
      }
    }
  }
  for (const Mapping& mapping : mappings_) {
    for (const Claim& claim : mapped_claims(mapping, {})) {
      if (claim.way == 0) {
        reserved_.insert(claim.id);
      }
    }
  }
}

bool ColumnMap::wants_columns() const {
  return std::ranges::any_of(wanted_.list, [](const WantedSignal& wanted) {
    return !wanted.is_optional && !wanted.host_kind();
  });
}

Content ColumnMap::content_of(const Label& label, const Feeds& feeds) {
  if (label.role == Label::Role::no_signal || label.text.empty()) {
    return Content::nothing;
  }
  const obd::Signal* signal = feeds.empty() ? signal_of(label) : feeds.front().signal();
  const bool is_known = signal != nullptr || !feeds.empty() || label.role == Label::Role::signal;
  return is_known ? content_with(signal) : Content::nothing;
}

std::vector<Content> ColumnMap::contents_of(std::span<const Label> labels,
                                            std::span<const Feeds> feeds) {
  std::vector<Content> contents(labels.size());
  for (std::size_t column = 0; column < labels.size(); ++column) {
    contents[column] = content_of(labels[column], feeds[column]);
  }
  const bool has_car = std::ranges::count(contents, Content::reading_of_the_car) > 0;
  for (std::size_t column = 0; !has_car && column < labels.size(); ++column) {
    const obd::Signal* signal = signal_of(labels[column]);
    if (labels[column].role != Label::Role::no_signal && !labels[column].text.empty() &&
        (signal == nullptr || !signal->is<obd::HostValue>())) {
      contents[column] = Content::reading_of_the_car;
    }
  }
  return contents;
}

const obd::Signal* ColumnMap::signal_of(const Label& label) {
  if (const obd::Signal* own = wanted_.catalogue.find(label.text)) {
    return own;
  }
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
    const bool gives_way = labels[column].is_silent && claim.rank > Rank::own_name;
    return std::tuple(claim.way, gives_way, claim.rank, !is_marked_as_obd(labels[column].text));
  });

  std::vector<Feeds> feeds(labels.size());
  std::map<Slot, Rank> taken;
  for (const auto& [claim, column] : claims) {
    // A column that is the input's by name or by --map is all that it reads, as in a recording.
    const auto own = taken.find({claim.id, 0});
    if (claim.way > 0 && own != taken.end() && own->second <= Rank::own_name) {
      continue;
    }
    const auto rival = taken.find({claim.id, claim.way});
    const std::optional<Feed> feed = to_feed(claim);
    if (rival == taken.end() && feed) {
      taken.emplace(Slot{claim.id, claim.way}, claim.rank);
      accept(claim, *feed, labels[column]);
      feeds[column].push_back(*feed);
    } else if (rival == taken.end()) {
      explain_unit(claim, labels[column]);
    } else if (feed && claim.rank == rival->second && claim.rank == Rank::own_name) {
      throw LineFault(fmt::format("two columns are named {}", quote(labels[column].text)));
    } else if (feed && rival->second > Rank::mapped) {
      explain_rival(claim, labels[column]);
    }
  }
  return feeds;
}

const ColumnMap::Series& ColumnMap::series_of(const Label& label) {
  if (const auto known = series_.find(label); known != series_.end()) {
    return known->second;
  }
  if (series_.size() == most_series_remembered) {
    series_.clear();
  }
  const Feeds feeds = match_one(label);
  const Content content = content_of(label, feeds);
  has_named_the_car_ = has_named_the_car_ || content == Content::reading_of_the_car;
  return series_[label] = {feeds, content};
}

Feeds ColumnMap::match_one(const Label& label) {
  Feeds feeds;
  for (const Claim& claim : claims_of(label)) {
    const auto rival = sources_.find({claim.id, claim.way});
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

Feed ColumnMap::match_way(SignalId id, std::size_t way, const std::string& source) {
  add_source({id, way}, {source, fmt::format("{} <- {}", wanted_[id].name, source)});
  return *to_feed({.id = id, .usual_unit = &wanted_[id].signal->unit, .way = way});
}

bool ColumnMap::admit(const Feed& feed) {
  std::size_t& nearest = nearest_.try_emplace(feed.id, feed.way).first->second;
  nearest = std::min(nearest, feed.way);
  return nearest == feed.way;
}

std::vector<ColumnMap::Claim> ColumnMap::claims_of(const Label& label) {
  const bool is_stated =
      label.role != Label::Role::unknown && label.role != Label::Role::in_own_unit;
  if (!label.text.empty() && label.role != Label::Role::no_signal &&
      seen_.size() < most_labels_kept && std::ranges::find(seen_, label.text) == seen_.end()) {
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
    claims = is_stated ? stated_claims(label) : unaided_claims(label);
    std::erase_if(claims, [&](const Claim& claim) { return reserved_.contains(claim.id); });
  }
  return claims;
}

std::vector<ColumnMap::Claim> ColumnMap::stated_claims(const Label& label) const {
  std::vector<Claim> claims;
  const obd::Signal* signal = wanted_.catalogue.find(label.text);
  if (signal != nullptr && label.role != Label::Role::no_signal) {
    claim_signal(*signal, {{}, Rank::own_name, label.unit, &signal->unit}, claims);
  }
  const bool is_exact = label.role == Label::Role::exact_signal;
  std::erase_if(claims,
                [&](const Claim& claim) { return is_exact && !wanted_[claim.id].is_exact; });
  for (Claim& claim : claims) {
    claim.rank = wanted_[claim.id].is_exact == is_exact ? Rank::own_name : Rank::similar_name;
  }
  const auto named = by_name_.find(label.text);
  if (named != by_name_.end() && wanted_[named->second].signal == nullptr && !is_exact) {
    claims.push_back({named->second, Rank::own_name});
  }
  return claims;
}

std::vector<ColumnMap::Claim> ColumnMap::unaided_claims(const Label& label) {
  std::vector<Claim> claims;
  if (const auto named = by_name_.find(label.text); named != by_name_.end()) {
    const obd::Signal* signal = wanted_[named->second].signal;
    const bool is_in_own_unit =
        label.role == Label::Role::in_own_unit && signal != nullptr && signal->name == label.text;
    const obd::Unit* unit = is_in_own_unit ? &signal->unit : &wanted_[named->second].assumed_unit;
    claims.push_back({named->second, Rank::own_name, label.unit, unit});
    // The same signal may be wanted under other names too.
    if (signal != nullptr) {
      claim_signal(*signal, {{}, Rank::similar_name, label.unit, unit}, claims);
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
  const obd::Signal* signal = wanted_.catalogue.find(mapping.target);
  if (signal != nullptr) {
    claim.usual_unit = &signal->unit;
    claim_signal(*signal, claim, claims);
  }
  const auto named = by_name_.find(mapping.target);
  if (named != by_name_.end() &&
      std::ranges::find(claims, named->second, &Claim::id) == claims.end()) {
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
    claim.id = at->second;
    if (!is_guess || wanted_[claim.id].signal != nullptr) {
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
    std::tie(claim.id, claim.way) = at->second;
    if (std::ranges::find(claims, claim.id, &Claim::id) == claims.end()) {
      claims.push_back(claim);
    }
  }
}

std::optional<Feed> ColumnMap::to_feed(const Claim& claim) const {
  const WantedSignal& wanted = wanted_[claim.id];
  Feed feed{.id = claim.id,
            .wanted = &wanted,
            .assumed_unit = claim.usual_unit != nullptr ? claim.usual_unit : &wanted.assumed_unit,
            .way = claim.way};
  if (wanted.signal == nullptr) {
    return feed;
  }
  if (!claim.unit.empty()) {
    feed.unit = logged_unit(claim.unit);
  }
  const auto convert = conversion(feed.unit.value_or(*feed.assumed_unit), wanted.signal->unit);
  if (!convert) {
    return std::nullopt;
  }
  feed.convert = *convert;
  return feed;
}

void ColumnMap::accept(const Claim& claim, const Feed& feed, const Label& label) {
  std::string text = wanted_[claim.id].name;
  if (label.text != text) {
    text += " <- " + quote(label.text);
  }
  const std::string wanted = feed.wanted->assumed_unit.symbol();
  if (feed.unit && feed.unit->symbol() != wanted) {
    text += fmt::format(" ({} to {})", feed.unit->symbol(), wanted);
  } else if (!feed.unit && !wanted.empty() && claim.rank != Rank::own_name) {
    text += fmt::format(" (taken as {})", feed.assumed_unit->symbol());
  }
  add_source({claim.id, claim.way}, {label.text, text});
}

void ColumnMap::add_source(Slot slot, Source source) {
  if (const auto [id, way] = slot; way > 0) {
    const obd::Signal& equivalent = wanted_[id].signal->equivalents[way - 1];
    source.description += fmt::format(" (its equivalent {})", equivalent.name);
    has_equivalents_ = true;
  }
  sources_[slot] = std::move(source);
}

bool ColumnMap::is_fed(SignalId id) const {
  const auto nearest = sources_.lower_bound({id, 0});
  return nearest != sources_.end() && nearest->first.first == id;
}

void ColumnMap::explain_unit(const Claim& claim, const Label& label) {
  const std::string& name = wanted_[claim.id].name;
  const std::string cause =
      fmt::format("{} is in {}, which does not convert to the {} of `{}`", quote(label.text),
                  quote(claim.unit), quote(wanted_[claim.id].assumed_unit.symbol()), name);
  const std::string fix = "--map " + quote(fmt::format("{}={}:UNIT", label.text, name));
  if (claim.rank == Rank::mapped) {
    throw LineFault(fmt::format("{}; state the unit with {}", cause, fix));
  }
  notes_.about_line(fmt::format("{}, so it is left out; if the unit is wrong, use {}", cause, fix));
}

void ColumnMap::explain_rival(const Claim& claim, const Label& label) {
  if (claim.way > 0 || wanted_[claim.id].is_optional || label.role == Label::Role::signal) {
    return;
  }
  const std::string& name = wanted_[claim.id].name;
  const std::string& winner = sources_.at({claim.id, 0}).label;
  if (winner == label.text) {
    notes_.about_line(
        fmt::format("of the columns that are called {}, only the first with values feeds `{}`",
                    quote(winner), name));
    return;
  }
  notes_.about_line(fmt::format("{} could feed `{}` too, but {} does; --map chooses",
                                quote(label.text), name, quote(winner)));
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
      return claim.way == 0 && !is_fed(claim.id);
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
  if (sources_.empty() && wants_columns()) {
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
  suggest_mappings();
}

std::vector<std::string> ColumnMap::unknown_labels() {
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
void ColumnMap::suggest_mappings() {
  std::vector<SignalId> unfed;
  std::ranges::copy_if(wanted_.ids(), std::back_inserter(unfed), [this](SignalId id) {
    return !is_fed(id) && !wanted_[id].is_optional &&
           content_with(wanted_[id].signal) == Content::reading_of_the_car;
  });
  for (const std::string& label : unfed.empty() ? std::vector<std::string>() : unknown_labels()) {
    const std::string key = ways_to_read(label).front().key;
    const auto resembles = [&](SignalId id) {
      return key.size() > 2 && has_words(wanted_[id].name, key);
    };
    const auto input = std::ranges::find_if(unfed, resembles);
    if (input != unfed.end() && std::ranges::count_if(unfed, resembles) <= most_likely_inputs) {
      const std::string& name = wanted_[*input].name;
      notes_.about_file(fmt::format("{} is left out; if it holds `{}`, say so with --map {}",
                                    quote(label), name, quote(fmt::format("{}={}", label, name))));
    }
  }
}

void ColumnMap::report_stand_ins() const {
  for (const auto& [id, way] : nearest_) {
    const auto reported = reported_.find(id);
    if (reported != reported_.end() && reported->second < way) {
      notes_.about_file(fmt::format("{} has no values, so {}", quote(sources_.at(*reported).label),
                                    sources_.at({id, way}).description));
    }
  }
}

}  // namespace app::traces
