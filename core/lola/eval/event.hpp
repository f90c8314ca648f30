#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "core/base/time.hpp"
#include "core/lola/analysis/spec.hpp"
#include "core/lola/eval/slot.hpp"

namespace lola {

/// Since the monitor's clock started, at 0.
using base::Time;

bool holds_nan(const Value& value);

/// A row of typed cells, of which some have a value. Reuse one: clearing and filling it allocates
/// nothing, once its strings have grown.
template <class Id>
class ValueRow {
 public:
  static constexpr std::size_t inputs_per_word = 64;

  explicit ValueRow(std::vector<TypeKind> kinds)
      : present_(kinds.size() / inputs_per_word + 1),
        kinds_(std::move(kinds)),
        scalars_(kinds_.size()),
        compounds_(kinds_.size(), Value{std::string()}) {}

  Time time{};

  /// Takes all values away, and leaves the time.
  void clear() {
    // Most rows have one word, for which a call of memset would be the greater part of the cost.
    present_.front() = 0;
    if (present_.size() > 1) [[unlikely]] {
      std::ranges::fill(present_, 0);
    }
  }
  void erase(Id id) { present_[word(id)] &= ~bit(id); }

  /// Each setter must suit the cell's type.
  void set_bool(Id id, bool value) { set_scalar(id, Slot::of(value)); }
  void set_int(Id id, std::int64_t value) { set_scalar(id, Slot::of(value)); }
  void set_uint(Id id, std::uint64_t value) { set_scalar(id, Slot::of(value)); }
  /// For floats and fixed-point numbers. NaN is no value.
  void set_real(Id id, double value) {
    if (!std::isnan(value)) {
      set_scalar(id, Slot::of(value));
    }
  }
  void set_scalar(Id id, Slot value) {
    scalars_[index(id)] = value;
    mark(id);
  }
  /// For String and Bytes.
  void set_text(Id id, std::string_view value) {
    std::get<std::string>(compounds_[index(id)].data) = value;
    mark(id);
  }
  /// For any type. None, or a value with a NaN in it, is no value.
  void set(Id id, const Value& value);

  /// Becomes the first `count` cells of another row, which are Bools and numbers of the same kinds,
  /// and fewer than `inputs_per_word`.
  template <class OtherId>
  void assign_first(std::size_t count, const ValueRow<OtherId>& other) {
    present_.front() = other.present().front() & ((std::uint64_t{1} << count) - 1);
    std::copy_n(other.scalars().data(), count, scalars_.data());
  }

  bool has(Id id) const { return (present_[word(id)] & bit(id)) != 0; }
  bool empty() const {
    return std::ranges::all_of(present_, [](std::uint64_t bits) { return bits == 0; });
  }
  std::optional<Value> get(Id id) const;
  TypeKind kind(Id id) const { return kinds_[index(id)]; }
  /// Calls `visit` with each cell that has a value, in ascending order.
  template <class Visit>
  void for_each_input(Visit visit) const {
    for (std::size_t word = 0; word < present_.size(); ++word) {
      for (std::uint64_t bits = present_[word]; bits != 0; bits &= bits - 1) {
        const auto lowest = static_cast<std::size_t>(std::countr_zero(bits));
        visit(id_at<Id>(word * inputs_per_word + lowest));
      }
    }
  }

  /// A bit for each cell that has a value, at word() and bit().
  std::span<const std::uint64_t> present() const { return present_; }
  static std::size_t word(Id id) { return index(id) / inputs_per_word; }
  static std::uint64_t bit(Id id) { return std::uint64_t{1} << (index(id) % inputs_per_word); }
  /// The value of a Bool or a number that the row has.
  Slot scalar(Id id) const { return scalars_[index(id)]; }
  std::span<const Slot> scalars() const { return scalars_; }
  /// The value of a text or a tuple that the row has.
  const Value& compound(Id id) const { return compounds_[index(id)]; }

 private:
  void mark(Id id) { present_[word(id)] |= bit(id); }

  std::vector<std::uint64_t> present_;
  std::vector<TypeKind> kinds_;
  std::vector<Slot> scalars_;
  std::vector<Value> compounds_;
};

/// The inputs that have a new value at one instant.
class Event : public ValueRow<InputId> {
 public:
  explicit Event(const Spec& spec);
};

template <class Id>
void ValueRow<Id>::set(Id id, const Value& value) {
  if (std::holds_alternative<Value::None>(value.data) || holds_nan(value)) {
    return;
  }
  switch (kind(id)) {
    case TypeKind::boolean:
      set_bool(id, std::get<bool>(value.data));
      break;
    case TypeKind::signed_integer:
      set_int(id, std::get<std::int64_t>(value.data));
      break;
    case TypeKind::unsigned_integer:
      set_uint(id, std::get<std::uint64_t>(value.data));
      break;
    case TypeKind::floating:
    case TypeKind::signed_fixed:
    case TypeKind::unsigned_fixed:
      set_real(id, std::get<double>(value.data));
      break;
    case TypeKind::string:
    case TypeKind::bytes:
    case TypeKind::tuple:
      compounds_[index(id)] = value;
      mark(id);
      break;
  }
}

template <class Id>
std::optional<Value> ValueRow<Id>::get(Id id) const {
  if (!has(id)) {
    return std::nullopt;
  }
  const Slot slot = scalar(id);
  switch (kind(id)) {
    case TypeKind::boolean:
      return Value{slot.as<bool>()};
    case TypeKind::signed_integer:
      return Value{slot.as<std::int64_t>()};
    case TypeKind::unsigned_integer:
      return Value{slot.as<std::uint64_t>()};
    case TypeKind::floating:
    case TypeKind::signed_fixed:
    case TypeKind::unsigned_fixed:
      return Value{slot.as<double>()};
    default:
      return compound(id);
  }
}

}  // namespace lola
