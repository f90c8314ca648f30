#pragma once

#include <span>
#include <string>
#include <vector>

#include "app/records/memory.hpp"
#include "core/lola/eval/monitor.hpp"

namespace app {

/// The streams of a spec whose last values outlive a run.
class PersistedStreams {
 public:
  /// The spec must outlive it.
  explicit PersistedStreams(const lola::Spec& spec);

  /// Of those that have a value.
  std::vector<Memory::Stream> values(const lola::Monitor& monitor) const;
  /// Returns a sentence for each value that no longer fits its stream.
  std::vector<std::string> restore(std::span<const Memory::Stream> kept,
                                   lola::Monitor& monitor) const;
  bool empty() const { return streams_.empty(); }

 private:
  const lola::Spec& spec_;
  std::vector<lola::StreamId> streams_;
};

}  // namespace app
