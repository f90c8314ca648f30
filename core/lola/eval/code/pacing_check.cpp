#include "core/lola/eval/code/pacing_check.hpp"

#include <algorithm>
#include <optional>
#include <vector>

namespace lola::eval {
namespace {

/// Some inputs that share a word of Event::present().
struct Mask {
  const std::uint64_t* word = nullptr;
  std::uint64_t bits = 0;

  bool has_all() const { return (*word & bits) == bits; }
  bool has_any() const { return (*word & bits) != 0; }
};

/// Of inputs in ascending order. At least one.
std::vector<Mask> masks_of(const std::vector<InputId>& inputs, const State& state) {
  std::vector<Mask> masks;
  for (const InputId input : inputs) {
    const std::uint64_t* word = &state.present[Event::word(input)];
    if (masks.empty() || masks.back().word != word) {
      masks.push_back({word});
    }
    masks.back().bits |= Event::bit(input);
  }
  return masks.empty() ? std::vector{Mask{state.present.data()}} : masks;
}

/// Nothing unless the pacing is `a || b || ...` within one word.
std::optional<Mask> as_any_of(const Pacing& pacing, const State& state) {
  std::vector<InputId> inputs;
  for (const Pacing::Conjunction& alternative : pacing.alternatives) {
    if (alternative.size() != 1) {
      return std::nullopt;
    }
    inputs.push_back(alternative.front());
  }
  const std::vector<Mask> masks = masks_of(inputs, state);
  return masks.size() == 1 ? std::optional(masks.front()) : std::nullopt;
}

const Cell* jump_unless_event(const Pacing& pacing, Label target, State& state, Assembler& code) {
  Cell* paced = state.storage.borrowing(1);
  const auto jump_unless = [&](auto holds) {
    code.jump_if(target, [paced, holds](Stamp now) {
      if (!holds()) {
        return true;
      }
      paced->stamp = now;
      return false;
    });
  };

  std::vector<std::vector<Mask>> alternatives;
  alternatives.reserve(pacing.alternatives.size());
  for (const Pacing::Conjunction& inputs : pacing.alternatives) {
    alternatives.push_back(masks_of(inputs, state));
  }
  if (alternatives.size() == 1 && alternatives[0].size() == 1) {
    jump_unless([mask = alternatives[0][0]] { return mask.has_all(); });
  } else if (const std::optional<Mask> any = as_any_of(pacing, state)) {
    jump_unless([mask = *any] { return mask.has_any(); });
  } else {
    jump_unless([kept = code.keep(std::move(alternatives))] {
      return std::ranges::any_of(*kept, [](const std::vector<Mask>& masks) {
        return std::ranges::all_of(masks, &Mask::has_all);
      });
    });
  }
  return paced;
}

}  // namespace

const Cell* jump_unless_paced(const Pacing& pacing, OutputId owner, Label target, State& state,
                              Assembler& code) {
  if (!pacing.is_periodic()) {
    return jump_unless_event(pacing, target, state, code);
  }
  const Cell* ticked =
      pacing.kind == PacingKind::global
          ? &state.clocks.global(pacing.period)
          : &state.clocks.local(owner, *state.stream(owner).instances(), pacing.period).ticked;
  code.jump_if(target, [ticked](Stamp now) { return ticked->stamp != now; });
  return ticked;
}

}  // namespace lola::eval
