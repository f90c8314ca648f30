#pragma once

#include "app/alerts/judge.hpp"
#include "app/monitor/tally.hpp"

/// Summaries for stderr. Each line ends in a line feed.
namespace app::cli {

std::string summarise_run(const Tally& tally, Time length, double budget);
/// The signals that got most of the values between two tallies.
std::string summarise_polling(const Tally& before, const Tally& after, Time now);
std::string summarise_replay(const Findings& findings, std::uint64_t events, Time length);

}  // namespace app::cli
