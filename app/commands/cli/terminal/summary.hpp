#pragma once

#include "app/commands/live/live_run.hpp"
#include "app/pipeline/alerts/alert_engine.hpp"

/// Summaries for stderr. Each line ends in a line feed.
namespace app::cli {

std::string summarise_run(const RunStatistics& statistics, const Findings& findings, Time length,
                          double budget);
/// The signals that got most of the values between two moments.
std::string summarise_polling(const RunStatistics& before, const RunStatistics& after, Time now);
std::string summarise_replay(const Findings& findings, Time length);

}  // namespace app::cli
