#pragma once

#include <chrono>
#include <cstdint>

#include "app/cli/command.hpp"

/// Options as typed values. Each gives nothing if the option is absent, and throws UsageError if
/// it is faulty or out of range.
namespace app::cli {

std::optional<double> read_number(const Arguments& arguments, const std::string& name, double least,
                                  double most);
std::optional<std::uint64_t> read_whole_number(const Arguments& arguments, const std::string& name,
                                               std::uint64_t least, std::uint64_t most);
/// As "30s", "20ms" or "5min". A bare number is seconds.
std::optional<std::chrono::nanoseconds> read_duration(const Arguments& arguments,
                                                      const std::string& name);

}  // namespace app::cli
