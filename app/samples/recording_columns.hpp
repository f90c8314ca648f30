#pragma once

#include <array>
#include <string_view>

/// The columns in which a recording holds its news, after those of its values. docs/traces.md
/// describes their cells.
namespace app::recording {

inline constexpr std::string_view date = "date";
inline constexpr std::string_view vehicle = "vehicle";
inline constexpr std::string_view presence = "presence";
inline constexpr std::string_view ages = "ages";
inline constexpr std::string_view memory = "memory";
inline constexpr std::string_view units = "units";
inline constexpr std::array news_headings{date, vehicle, presence, ages, memory, units};

/// obdmon's own clock counts nanoseconds, which no person would type.
inline constexpr std::size_t time_decimals = 9;
/// In the order of Presence. The first also stands for a date while the clock is not set.
inline constexpr std::array<std::string_view, 3> presence_words{"unknown", "awake", "parked"};
/// Ends the heading of a signal for which no equivalent could stand in, if another column has one.
inline constexpr std::string_view exact_mark = " [exact]";
/// Goes before a text that a spreadsheet would take for a formula.
inline constexpr char text_mark = '\'';

}  // namespace app::recording
