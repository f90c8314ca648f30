#include "core/base/nearest.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "core/base/sort_unique.hpp"
#include "core/base/text.hpp"

namespace base {
namespace {

constexpr std::size_t most_suggestions = 3;
/// Comparing costs the product of two lengths, and nobody types a longer name by hand.
constexpr std::size_t longest_compared = 64;
/// A shorter name is a part of too many others.
constexpr std::size_t shortest_part = 3;

/// Counts insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> older(to.size() + 1);
  std::vector<std::size_t> previous(to.size() + 1);
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= from.size(); ++i) {
    older.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      const std::size_t replaced = previous[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
      row[j] = std::min({replaced, previous[j] + 1, row[j - 1] + 1});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

/// Lower is nearer; a misspelling is nearer than a part.
std::optional<std::size_t> suggestion_rank(std::string_view name, std::string_view candidate) {
  const bool name_is_shorter = name.size() < candidate.size();
  const std::string_view shorter = name_is_shorter ? name : candidate;
  const std::string_view longer = name_is_shorter ? candidate : name;
  const std::size_t surplus = longer.size() - shorter.size();
  const std::size_t tolerated = (name.size() + 1) / 3;
  if (longer.size() > longest_compared) {
    return std::nullopt;
  }
  if (surplus <= tolerated) {
    if (const std::size_t distance = edit_distance(name, candidate); distance <= tolerated) {
      return distance;
    }
  }
  if (shorter.size() >= shortest_part && longer.find(shorter) != std::string_view::npos) {
    return tolerated + surplus;
  }
  return std::nullopt;
}

}  // namespace

std::vector<std::string> nearest_names(std::string_view name,
                                       std::span<const std::string> candidates) {
  const std::string wanted = lower(name);
  std::vector<std::pair<std::size_t, std::string_view>> near;
  for (const std::string& candidate : candidates) {
    if (const auto score = suggestion_rank(wanted, lower(candidate))) {
      near.emplace_back(*score, candidate);
    }
  }
  sort_unique(near);

  std::vector<std::string> names;
  for (const auto& [score, candidate] : near) {
    if (names.size() < most_suggestions) {
      names.emplace_back(candidate);
    }
  }
  return names;
}

std::string did_you_mean(std::string_view name, std::span<const std::string> candidates,
                         std::string_view otherwise) {
  const std::vector<std::string> names = nearest_names(name, candidates);
  if (names.empty()) {
    return std::string(otherwise);
  }
  std::string question = "did you mean `" + names.front() + "`";
  for (std::size_t i = 1; i < names.size(); ++i) {
    question += (i + 1 == names.size() ? " or `" : ", `") + names[i] + "`";
  }
  return question + "?";
}

}  // namespace base
