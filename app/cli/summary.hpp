#pragma once

#include "app/alerts/judge.hpp"
#include "app/monitor/watch.hpp"

/// The closing summaries, for stderr. Each line ends in a line feed.
namespace app::cli {

std::string summarise_run(const Tally& tally, Time length, double budget);
std::string summarise_replay(const Findings& findings, std::uint64_t events, Time length);

}  // namespace app::cli
