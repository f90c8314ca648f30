#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "app/samples/samples.hpp"
#include "app/sources/logs/columns/column_name.hpp"
#include "app/sources/logs/columns/mapping.hpp"
#include "app/sources/logs/notes.hpp"

namespace app::traces {

/// What names a series of values: a table's heading, or the name in a log of one reading a line.
struct Label {
  /// What a recording says of its columns.
  enum class Role {
    unknown,
    /// It is the signal of this name, perhaps read through an equivalent or never so.
    signal,
    exact_signal,
    /// It repeats a signal for other programs, as the recorded rules saw it.
    no_signal,
    /// In a recording of the first releases, a signal's name meant its own unit.
    in_own_unit,
  };

  std::string text;
  /// From a row or a column of units.
  std::string unit;
  /// The first rows have been looked at, and none has a value for it.
  bool is_silent = false;
  Role role = Role::unknown;

  auto operator<=>(const Label&) const = default;
};

/// How a series gives the samples of one wanted signal.
struct Feed {
  SignalId id{};
  const WantedSignal* wanted = nullptr;
  /// The series' unit, if the trace or the user states it for a signal, and else the one assumed.
  std::optional<obd::Unit> unit;
  const obd::Unit* assumed_unit = nullptr;
  /// To the signal's own unit.
  obd::Conversion convert;
  /// A position in its ways_to_read(): 0 for the signal itself, and then its equivalents.
  std::size_t way = 0;

  const obd::Signal* signal() const { return wanted->signal; }
  const lola::Type& type() const { return wanted->type; }
};

using Feeds = std::vector<Feed>;

/// Decides which series gives which wanted signal, and remembers that for the report.
class ColumnMap {
 public:
  struct Series {
    Feeds feeds;
    Content content{};
  };

  /// Throws TextError for a faulty mapping.
  ColumnMap(const WantedSignals& wanted, const TraceOptions& options, Notes& notes);

  std::span<const Mapping> mappings() const { return mappings_; }
  /// Whether it is exactly a name that the user wants.
  bool is_asked_for(std::string_view name) const {
    const auto named = by_name_.find(name);
    return named != by_name_.end() && !wanted_[named->second].is_optional;
  }
  /// Whether it is that, or the name of a signal.
  bool is_own_name(std::string_view name) const {
    return is_asked_for(name) || wanted_.catalogue.find(name) != nullptr;
  }
  /// Whether anything is asked for that the host cannot supply.
  bool wants_columns() const;
  /// The signal that a label stands for, whether or not it is wanted.
  const obd::Signal* signal_of(const Label& label);
  /// Of a row with a value in each of a table's columns. If none is of the car, any but the host's
  /// shows it in use.
  std::vector<Content> contents_of(std::span<const Label> labels, std::span<const Feeds> feeds);

  /// For a table's header. Of rival columns, the one with the surest name feeds the input, unless
  /// it is silent.
  std::vector<Feeds> match_all(std::span<const Label> labels);
  /// For a log of one reading a line, valid until the next call. Of rival names, the first wins.
  const Series& series_of(const Label& label);
  /// Of a line with a value. Until the log has named a signal of the car, any line shows it in use.
  Content content_of(const Series& series) const {
    return has_named_the_car_ ? series.content | Content::empty_row : Content::reading_of_the_car;
  }
  const std::map<Label, Series>& known_series() const { return series_; }
  /// For values that the reader has decoded itself, and whose origin it calls `source`.
  Feed match_way(SignalId id, std::size_t way, const std::string& source);

  /// Whether some signal has an equivalent among its series. Then each value must be admitted.
  bool has_equivalents() const { return has_equivalents_; }
  /// For a feed that has a value. An equivalent counts only until a nearer series has had one.
  bool admit(const Feed& feed);

  bool is_fed(SignalId id) const;
  /// Says what feeds what. Throws TextError if nothing does, or if a mapping found no column.
  void report(std::string_view format);
  /// The labels so far that stand for no signal and no input.
  std::vector<std::string> unknown_labels();
  /// At the end: names the equivalents that had to stand in for a series without values.
  void report_stand_ins() const;

 private:
  /// From the surest.
  enum class Rank { mapped, own_name, app_label, similar_name, short_label, pid };
  struct Claim {
    SignalId id{};
    Rank rank = Rank::mapped;
    std::string unit;
    /// The unit to assume if none is stated; the wanted one's if null.
    const obd::Unit* usual_unit = nullptr;
    std::size_t way = 0;
  };
  /// A wanted signal, and the way in which a series gives it.
  using Slot = std::pair<SignalId, std::size_t>;
  struct Source {
    std::string label;
    std::string description;
  };

  Feeds match_one(const Label& label);
  Content content_of(const Label& label, const Feeds& feeds);
  std::vector<Claim> claims_of(const Label& label);
  std::vector<Claim> mapped_claims(const Mapping& mapping, const Label& label) const;
  std::vector<Claim> stated_claims(const Label& label) const;
  std::vector<Claim> unaided_claims(const Label& label);
  std::vector<Claim> named_claims(const NameAndUnit& name, const Label& label);
  void claim_signal(const obd::Signal& signal, Claim claim, std::vector<Claim>& claims) const;
  std::optional<Feed> to_feed(const Claim& claim) const;
  void accept(const Claim& claim, const Feed& feed, const Label& label);
  void explain_unit(const Claim& claim, const Label& label);
  void explain_rival(const Claim& claim, const Label& label);
  void add_source(Slot slot, Source source);
  void check_mappings() const;
  void suggest_mappings();

  const WantedSignals& wanted_;
  Notes& notes_;
  SignalNames signal_names_;
  std::vector<Mapping> mappings_;
  std::set<std::string> used_mappings_;
  /// The inputs that wait for the name a mapping gives them.
  std::set<SignalId> reserved_;
  std::map<std::string, SignalId, std::less<>> by_name_;
  std::multimap<std::string, SignalId> by_key_;
  std::multimap<const obd::Signal*, Slot> by_signal_;
  std::map<Slot, Source> sources_;
  std::map<Label, Series> series_;
  bool has_named_the_car_ = false;
  bool has_equivalents_ = false;
  /// The way of the nearest series that has had a value, and of the one reported.
  std::map<SignalId, std::size_t> nearest_;
  std::map<SignalId, std::size_t> reported_;
  /// The first labels of the trace, to show when none matches.
  std::vector<std::string> seen_;
};

}  // namespace app::traces
