#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "app/samples/samples.hpp"
#include "app/sources/logs/columns/column_map.hpp"
#include "app/sources/logs/time/trace_clock.hpp"

namespace app::traces {

/// Reads the plain rows of a native trace in one pass, with no copy and no allocation. It declines
/// any row with something else in it, which the general reader then takes or refuses.
class QuickRow {
 public:
  /// Nothing if a column needs more than this class does, such as a conversion of units.
  static std::optional<QuickRow> plan(std::span<const Feeds> columns,
                                      std::span<const Content> contents, std::size_t time_column,
                                      char separator);

  /// A value in that column sends its row to the general reader.
  void decline_values_in(std::size_t column) { steps_[column].action = Action::decline; }

  /// `line` must be a LineReader's. On success `samples.time` is the row's own stamp; otherwise
  /// they may hold some of the row's values. Their content is added to.
  bool read(std::string_view line, Samples& samples) const;

 private:
  enum class Action : std::uint8_t {
    real,
    unsigned_real,
    skip,
    decline,
    time,
    signed_whole,
    unsigned_whole,
    truth,
    text
  };
  struct Step {
    Action action = Action::skip;
    Content content = Content::nothing;
    SignalId id{};
  };

  const char* read_cell(Step step, const char* at, const char* end, Samples& samples,
                        Content& content) const;
  const char* find_cell_end(const char* at, const char* end) const;

  std::vector<Step> steps_;
  char separator_ = ',';
};

}  // namespace app::traces
