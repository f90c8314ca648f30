#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>

#include "app/arguments/arguments.hpp"

/// Options as typed values. Each gives nothing if the option is absent, and throws UsageError if
/// it is faulty or out of range.
namespace app {

/// A number of bytes, with the words for it.
struct Size {
  std::uint64_t bytes;
  std::string_view text;
};

std::optional<double> read_number(const Arguments& arguments, const std::string& name, double least,
                                  double most);
std::optional<std::uint64_t> read_whole_number(const Arguments& arguments, const std::string& name,
                                               std::uint64_t least, std::uint64_t most);
/// As "30s", "20ms" or "5min". A bare number is seconds.
std::optional<std::chrono::nanoseconds> read_duration(const Arguments& arguments,
                                                      const std::string& name);
/// As "64kB" or "1.5 MiB". A bare number is bytes.
std::optional<std::uint64_t> read_size(const Arguments& arguments, const std::string& name,
                                       Size least, Size most);
std::optional<std::filesystem::path> read_path(const Arguments& arguments, const std::string& name);
/// The words of a repeatable option, each value of which may be a comma list.
std::vector<std::string> read_list(const Arguments& arguments, const std::string& name);

/// Refuses any of the options that is given while `need` is not `met`. A flag that would do nothing
/// is a mistake, and may be one about security.
void require(const Arguments& arguments, std::initializer_list<const char*> names, bool met,
             std::string_view need);

}  // namespace app
