#pragma once

#include <map>
#include <optional>

#include "core/lola/analysis/spec.hpp"

namespace lola {

/// Works out what conditions come to while readings are missing.
class MissingData {
 public:
  enum class Moment {
    /// The first event of a run: what is held has no value yet.
    start,
    /// Long after the last reading: windows are empty, and what is held is old.
    silence,
  };

  MissingData(const Spec& spec, Moment moment) : spec_(spec), moment_(moment) {}

  /// Whether the condition can hold then, other than by asking about the missing data. At the
  /// start it must be a default that lets it.
  bool can_hold(ExprId condition);

 private:
  struct AssumedValue {
    /// A number, or a Bool as 0 or 1; nothing if it can be anything.
    std::optional<double> value;
    bool is_absent = false;
    /// It depends on an age or a count, so the author has thought of missing data.
    bool is_deliberate = false;
    /// It is what it is, or for a Bool it may be true, because of a default.
    bool rests_on_default = false;
  };

  AssumedValue of(ExprId id);
  AssumedValue of_stream(OutputId id);
  AssumedValue of_access(const expr::Access& access);
  AssumedValue of_window(const Window& window) const;
  static AssumedValue of_binary(BinaryOp op, const AssumedValue& left, const AssumedValue& right);

  const Spec& spec_;
  Moment moment_;
  std::map<OutputId, AssumedValue> streams_;
  std::size_t depth_ = 0;
};

}  // namespace lola
