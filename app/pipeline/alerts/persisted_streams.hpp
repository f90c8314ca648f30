#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "app/records/memory.hpp"
#include "app/rules/rules.hpp"
#include "core/lola/eval/monitor.hpp"

namespace app {

/// Whether a stream of that type can hold the value.
bool fits(const Value& value, const lola::Type& type);

/// The streams whose last values outlive a run. Each is known by its file and its name there.
class PersistedStreams {
 public:
  /// The rules must outlive it.
  explicit PersistedStreams(const Rules& rules);

  /// Of those that have a value.
  std::vector<Memory::Stream> values(const lola::Monitor& monitor) const;
  /// `kept` has the most recent first. The streams that `is_carried` names are left as they are.
  /// Returns a sentence for each stream that starts afresh although a value of its name was kept.
  std::vector<std::string> restore(
      std::span<const Memory::Stream> kept, lola::Monitor& monitor,
      const std::function<bool(lola::StreamId)>& is_carried = {}) const;

  bool empty() const { return streams_.empty(); }

 private:
  struct Stream {
    lola::StreamId id;
    /// All but the value.
    Memory::Stream kept_as;
  };
  /// Why a kept value may be a stream's, from the best reason to none.
  enum class Claim { same_file, same_old_key, old_key, renamed_file, none };

  /// `newer` has the values of that name that were kept after it.
  Claim claim(const Stream& stream, const Memory::Stream& kept,
              std::span<const Memory::Stream* const> newer) const;
  /// For each stream, or null. No value goes to two.
  std::vector<const Memory::Stream*> assign(std::span<const Memory::Stream> kept) const;

  const lola::Spec& spec_;
  /// By source: what its keys begin with.
  std::vector<std::string> scopes_;
  std::vector<Stream> streams_;
};

}  // namespace app
