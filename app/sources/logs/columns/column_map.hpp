#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "app/rules/rules.hpp"
#include "app/sources/logs/columns/column_name.hpp"
#include "app/sources/logs/columns/mapping.hpp"
#include "app/sources/logs/notes.hpp"

namespace app::traces {

/// What names a series of values: a table's heading, or the name in a log of one reading a line.
struct Label {
  std::string text;
  /// From a row or a column of units.
  std::string unit;
  /// The first rows have been looked at, and none has a value for it.
  bool is_silent = false;

  auto operator<=>(const Label&) const = default;
};

/// How a series reaches one input.
struct Feed {
  lola::InputId input{};
  const lola::Type* type = nullptr;
  /// Null if the input is not a car's signal.
  const Binding* binding = nullptr;
  /// The series' unit, if the trace or the user states it and the input has one.
  std::optional<obd::Unit> unit;
  /// To the input's unit.
  obd::Conversion convert;
  /// 0 for the input's own signal, and from 1 on for its equivalents in their order.
  std::size_t remoteness = 0;
};

using Feeds = std::vector<Feed>;

/// Decides which series feeds which input, and remembers that for the report.
class ColumnMap {
 public:
  /// Throws TextError for a faulty mapping.
  ColumnMap(const Rules& rules, const TraceOptions& options, Notes& notes);

  std::span<const Mapping> mappings() const { return mappings_; }
  bool is_input(std::string_view name) const { return by_name_.contains(name); }
  /// Whether it is exactly the name of an input or a signal.
  bool is_own_name(std::string_view name) const {
    return is_input(name) || rules_.catalogue.find(name) != nullptr;
  }
  /// Whether any input needs a column; one named `time` does not.
  bool wants_columns() const { return !by_name_.empty(); }
  /// The signal that a label stands for, whether or not an input wants it.
  const obd::Signal* signal_of(const Label& label);

  /// For a table's header. Of rival columns, the one with the surest name feeds the input, unless
  /// it is silent.
  std::vector<Feeds> match_all(std::span<const Label> labels);
  /// For a name when it first appears in a log. Of rival names, the first feeds the input.
  Feeds match_one(const Label& label);
  /// For a signal that the reader has decoded itself, and calls `source` in the report.
  Feeds match_signal(const obd::Signal& signal, const std::string& source);
  /// The same for one of the ways to read an input's signal, whose values have that signal's unit.
  Feed match_way(lola::InputId input, std::size_t remoteness, const std::string& source);

  /// Whether some input has an equivalent among its series. Then each value must be admitted.
  bool has_equivalents() const { return has_equivalents_; }
  /// For a feed that has a value. An equivalent counts only until a nearer series has had one.
  bool admit(const Feed& feed);

  bool feeds_any() const { return !sources_.empty() || !wants_columns(); }
  bool is_fed(lola::InputId input) const;
  std::vector<lola::InputId> missing() const;
  /// Says what feeds what. Throws TextError if nothing does, or if a mapping found no column.
  void report(std::string_view format);
  /// The labels so far that stand for no signal and no input.
  std::vector<std::string> strangers();
  /// At the end: names the equivalents that had to stand in for a series without values.
  void report_stand_ins() const;

 private:
  /// From the surest.
  enum class Rank { mapped, input_name, app_label, similar_name, short_label, pid };
  struct Claim {
    lola::InputId input{};
    Rank rank = Rank::mapped;
    std::string unit;
    /// The unit to assume if none is stated; the input's own if null.
    const obd::Unit* usual_unit = nullptr;
    std::size_t remoteness = 0;
  };
  /// An input, and the remoteness of a series that feeds it.
  using Slot = std::pair<lola::InputId, std::size_t>;
  struct Source {
    std::string label;
    std::string description;
  };

  std::vector<Claim> claims_of(const Label& label);
  std::vector<Claim> mapped_claims(const Mapping& mapping, const Label& label) const;
  std::vector<Claim> unaided_claims(const Label& label);
  std::vector<Claim> named_claims(const NameAndUnit& name, const Label& label);
  void claim_signal(const obd::Signal& signal, Claim claim, std::vector<Claim>& claims) const;
  std::optional<Feed> to_feed(const Claim& claim) const;
  void accept(const Claim& claim, const Feed& feed, const Label& label);
  void explain_unit(const Claim& claim, const Label& label);
  void explain_rival(const Claim& claim, const Label& label);
  void add_source(Slot slot, Source source);
  void check_mappings() const;
  void report_strangers();

  const Rules& rules_;
  Notes& notes_;
  SignalNames signal_names_;
  std::vector<Mapping> mappings_;
  std::set<std::string> used_mappings_;
  /// The inputs that wait for the name a mapping gives them.
  std::set<lola::InputId> reserved_;
  std::map<std::string, lola::InputId, std::less<>> by_name_;
  std::multimap<std::string, lola::InputId> by_key_;
  std::multimap<const obd::Signal*, Slot> by_signal_;
  std::map<Slot, Source> sources_;
  bool has_equivalents_ = false;
  /// By input: the remoteness of the nearest series that has had a value, and of the one reported.
  std::map<lola::InputId, std::size_t> nearest_;
  std::map<lola::InputId, std::size_t> reported_;
  /// The first labels of the trace, to show when none matches.
  std::vector<std::string> seen_;
};

}  // namespace app::traces
