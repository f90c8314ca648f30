#pragma once

#include <array>
#include <set>
#include <string>
#include <vector>

#include "app/outputs/fleet/spool/spool.hpp"

namespace app::fleet {

/// Tells apart the spools that one run may go through, since each numbers its messages from one.
enum class SpoolId : unsigned {};

/// A message that is out with the server, and where it is kept meanwhile.
struct PendingMessage {
  SpoolId spool{};
  Sequence sequence{};
  Message message;
};

using Topics = std::set<std::string>;

/// A spool, and how far the present connection has got through it.
class Cursor {
 public:
  Cursor(SpoolId id, Spool spool) : id_(id), spool_(std::move(spool)) {}

  SpoolId id() const { return id_; }
  Spool& spool() { return spool_; }
  std::uint64_t waiting() const;

  /// Fills `batch` up to `count` with messages not yet handed out, passing over `held` topics.
  void take(Lane lane, std::size_t count, const Topics& held, std::vector<PendingMessage>& batch);
  /// Whatever is not settled will be handed out again.
  void rewind() { taken_up_to_ = {}; }

  /// The message is not handed out again in this run, even if the disk refuses to remove it.
  void settle(Sequence sequence) { settled_.insert(sequence); }
  void remove_settled();

 private:
  SpoolId id_;
  Spool spool_;
  /// By lane.
  std::array<Sequence, 2> taken_up_to_{};
  std::set<Sequence> settled_;
};

}  // namespace app::fleet
