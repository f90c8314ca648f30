#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "app/sources/logs/columns/column_map.hpp"
#include "app/sources/logs/time/trace_clock.hpp"
#include "core/lola/eval/event.hpp"

namespace app::traces {

/// Reads the plain rows of a native trace in one pass, with no copy and no allocation. It declines
/// any row with something else in it, which the general reader then takes or refuses.
class QuickRow {
 public:
  /// Nothing if a column needs more than this class does, such as a conversion of units.
  static std::optional<QuickRow> plan(std::span<const Feeds> columns, std::size_t time_column,
                                      char separator);

  /// `line` must be a LineReader's. On success `event.time` is the row's own stamp; otherwise the
  /// event may hold some of the row's values.
  bool read(std::string_view line, lola::Event& event) const;

 private:
  enum class Action : std::uint8_t { skip, time, real, signed_whole, unsigned_whole, truth, text };
  struct Step {
    Action action = Action::skip;
    lola::InputId input{};
  };

  const char* read_cell(Step step, const char* at, const char* end, lola::Event& event) const;
  const char* find_cell_end(const char* at, const char* end) const;

  std::vector<Step> steps_;
  char separator_ = ',';
};

}  // namespace app::traces
