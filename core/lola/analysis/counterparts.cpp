#include "core/lola/analysis/counterparts.hpp"

#include <algorithm>
#include <cstdint>
#include <ranges>
#include <string_view>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <utility>

namespace lola {
namespace {

std::vector<std::optional<InputId>> pair_inputs(const Fingerprints& earlier,
                                                const Fingerprints& own) {
  std::unordered_map<std::uint64_t, std::optional<InputId>> known;
  for (const InputId id : ids_below<InputId>(earlier.inputs.size())) {
    known.emplace(earlier.inputs[index(id)], id);
  }
  std::vector<std::optional<InputId>> inputs;
  inputs.reserve(own.inputs.size());
  for (const std::uint64_t fingerprint : own.inputs) {
    inputs.push_back(known[fingerprint]);
  }
  return inputs;
}

class CounterpartSearch {
 public:
  CounterpartSearch(const Fingerprints& earlier, const Fingerprints& own)
      : earlier_(earlier), own_(own), is_taken_(earlier.outputs.size()) {
    found_.inputs = pair_inputs(earlier, own);
    found_.outputs.resize(own.outputs.size());
    for (const Fingerprints::Context& context : own.contexts) {
      own_names_.insert(context.name);
    }
  }

  Counterparts run() && {
    for (const Likeness likeness : {Likeness::file_and_name, Likeness::name, Likeness::any}) {
      pair_declared(likeness);
      pair_hidden(likeness);
    }
    return std::move(found_);
  }

 private:
  /// What two outputs must share, besides their fingerprint.
  enum class Likeness { file_and_name, name, any };
  using Key = std::tuple<std::uint64_t, std::string_view, std::string_view>;
  /// The last of each list is the first to be taken.
  using Candidates = std::map<Key, std::vector<OutputId>>;

  static Key key_of(const Fingerprints& prints, OutputId id, Likeness likeness) {
    const Fingerprints::Context& context = prints.contexts[index(id)];
    return {prints.outputs[index(id)],
            likeness == Likeness::file_and_name ? context.file : std::string_view(),
            likeness != Likeness::any ? context.name : std::string_view()};
  }

  /// Those that may be paired for their own sake, in the order in which they are. Hidden ones go
  /// backwards, which puts readers before what they read.
  static std::vector<OutputId> in_turn(const Fingerprints& prints, bool hidden) {
    std::vector<OutputId> ids;
    for (const OutputId id : ids_below<OutputId>(prints.outputs.size())) {
      const Fingerprints::Context& context = prints.contexts[index(id)];
      if (hidden ? context.stands_alone : !context.hidden) {
        ids.push_back(id);
      }
    }
    if (hidden) {
      std::ranges::reverse(ids);
    }
    return ids;
  }

  Candidates candidates_for(Likeness likeness, bool hidden) const {
    Candidates candidates;
    std::vector<OutputId> ids = in_turn(earlier_, hidden);
    // One whose name has gone is the likelier to have been renamed.
    std::ranges::stable_partition(
        ids, [&](OutputId id) { return !own_names_.contains(earlier_.contexts[index(id)].name); });
    for (const OutputId id : std::views::reverse(ids)) {
      candidates[key_of(earlier_, id, likeness)].push_back(id);
    }
    return candidates;
  }

  /// All are paired before their reads are, so that a name counts for more than a reader.
  void pair_declared(Likeness likeness) {
    Candidates candidates = candidates_for(likeness, false);
    std::vector<OutputId> paired;
    for (const OutputId id : in_turn(own_, false)) {
      if (choose(id, candidates[key_of(own_, id, likeness)])) {
        paired.push_back(id);
      }
    }
    for (const OutputId id : paired) {
      pair_all_behind(id);
    }
  }

  /// For the forms that stay as they were in a rule that has changed.
  void pair_hidden(Likeness likeness) {
    Candidates candidates = candidates_for(likeness, true);
    for (const OutputId id : in_turn(own_, true)) {
      if (choose(id, candidates[key_of(own_, id, likeness)])) {
        pair_all_behind(id);
      }
    }
  }

  bool choose(OutputId id, std::vector<OutputId>& candidates) {
    while (!candidates.empty() && is_taken_[index(candidates.back())]) {
      candidates.pop_back();
    }
    return !candidates.empty() && pair(id, candidates.back());
  }

  /// False if it has a counterpart already.
  bool pair(OutputId id, OutputId earlier) {
    if (found_.outputs[index(id)]) {
      return false;
    }
    found_.outputs[index(id)] = earlier;
    is_taken_[index(earlier)] = true;
    return true;
  }

  void pair_all_behind(OutputId reader) {
    for (std::vector<OutputId> pending{reader}; !pending.empty();) {
      const std::size_t position = index(pending.back());
      pending.pop_back();
      const Fingerprints::Context& own = own_.contexts[position];
      const Fingerprints::Context& earlier = earlier_.contexts[index(*found_.outputs[position])];
      for (std::size_t i = 0; i < own.reads.size(); ++i) {
        if (pair(own.reads[i], earlier.reads.at(i))) {
          pending.push_back(own.reads[i]);
        }
      }
      for (std::size_t i = 0; i < own.windows.size(); ++i) {
        found_.windows.emplace(own.windows[i], earlier.windows.at(i));
      }
    }
  }

  const Fingerprints& earlier_;
  const Fingerprints& own_;
  std::unordered_set<std::string_view> own_names_;
  /// By the earlier OutputId.
  std::vector<bool> is_taken_;
  Counterparts found_;
};

}  // namespace

Counterparts find_counterparts(const Fingerprints& earlier, const Fingerprints& own) {
  return CounterpartSearch(earlier, own).run();
}

}  // namespace lola
