#pragma once

#include <cstdint>
#include <filesystem>

#include "app/options/arguments/arguments.hpp"
#include "core/base/time.hpp"

/// Parsers for the usual kinds of option.
namespace app {

/// A number of bytes, with the words for it.
struct Size {
  std::uint64_t bytes;
  std::string_view text;
};

Parser<double> number_within(double least, double most);
Parser<std::uint64_t> whole_number_within(std::uint64_t least, std::uint64_t most);
/// As "30s", "20ms" or "5min". A bare number is seconds.
base::Time parse_time(const std::string& text);
/// `complaint` is for a time outside the range.
Parser<base::Time> time_within(base::Time least, base::Time most, const std::string& complaint);
/// As "64kB" or "1.5 MiB". A bare number is bytes.
Parser<std::uint64_t> size_within(Size least, Size most);
std::filesystem::path parse_path(const std::string& text);

/// `word`, as "never", gives nothing. Any other text goes to `parse`.
template <typename Value>
Parser<std::optional<Value>> word_or(const std::string& word, const Parser<Value>& parse) {
  return [=](const std::string& text) {
    return text == word ? std::nullopt : std::optional(parse(text));
  };
}

template <typename Value>
Parser<Value> one_of(const std::map<std::string, Value>& choices, const std::string& complaint) {
  return [=](const std::string& text) {
    return choices.contains(text) ? choices.at(text) : throw std::invalid_argument(complaint);
  };
}

}  // namespace app
