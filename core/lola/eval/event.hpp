#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "core/base/time.hpp"
#include "core/lola/analysis/spec.hpp"
#include "core/lola/eval/slot.hpp"

namespace lola {

/// Since the monitor's clock started, at 0.
using base::Time;

/// The inputs that have a new value at one instant. Reuse one: clearing and filling it allocates
/// nothing, once its strings have grown.
class Event {
 public:
  static constexpr std::size_t inputs_per_word = 64;

  explicit Event(const Spec& spec);

  Time time{};

  /// Takes all values away, and leaves the time.
  void clear() { std::ranges::fill(present_, 0); }

  /// Each setter must suit the input's type.
  void set_bool(InputId input, bool value) { set_scalar(input, Slot::of(value)); }
  void set_int(InputId input, std::int64_t value) { set_scalar(input, Slot::of(value)); }
  void set_uint(InputId input, std::uint64_t value) { set_scalar(input, Slot::of(value)); }
  /// For floats and fixed-point numbers. NaN is no value.
  void set_real(InputId input, double value) {
    if (!std::isnan(value)) {
      set_scalar(input, Slot::of(value));
    }
  }
  /// For String and Bytes.
  void set_text(InputId input, std::string_view value);
  /// For any type. None, or a value with a NaN in it, is no value.
  void set(InputId input, const Value& value);

  bool has(InputId input) const { return (present_[word(input)] & bit(input)) != 0; }
  bool empty() const;
  std::optional<Value> get(InputId input) const;

  /// Calls `visit` with each input that has a value, in ascending order.
  template <class Visit>
  void for_each_input(Visit visit) const {
    for (std::size_t word = 0; word < present_.size(); ++word) {
      for (std::uint64_t bits = present_[word]; bits != 0; bits &= bits - 1) {
        const auto lowest = static_cast<std::size_t>(std::countr_zero(bits));
        visit(id_at<InputId>(word * inputs_per_word + lowest));
      }
    }
  }

  /// A bit for each input that has a value, at word() and bit().
  std::span<const std::uint64_t> present() const { return present_; }
  static std::size_t word(InputId input) { return index(input) / inputs_per_word; }
  static std::uint64_t bit(InputId input) {
    return std::uint64_t{1} << (index(input) % inputs_per_word);
  }

  /// The value of a Bool or a number that the event has.
  Slot scalar(InputId input) const { return scalars_[index(input)]; }
  /// The value of a text or a tuple that the event has.
  const Value& compound(InputId input) const { return compounds_[index(input)]; }

 private:
  void mark(InputId input) { present_[word(input)] |= bit(input); }
  void set_scalar(InputId input, Slot value) {
    scalars_[index(input)] = value;
    mark(input);
  }

  std::vector<std::uint64_t> present_;
  std::vector<TypeKind> kinds_;
  std::vector<Slot> scalars_;
  std::vector<Value> compounds_;
};

}  // namespace lola
