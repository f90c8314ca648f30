#pragma once

#include <optional>
#include <string>
#include <vector>

#include "app/outputs/fleet/http/service.hpp"
#include "app/outputs/fleet/spool/outbox.hpp"
#include "app/outputs/fleet/status_factory.hpp"

namespace app::fleet {

/// Decides what to post to an HTTP server and when, and what each answer means. It has no socket
/// or clock.
///
/// A refusal such as 401 or 404 is mostly about the address or the token, which a person can mend,
/// so the message is kept. Only if the server takes the next one was it about the message.
class Dispatcher {
 public:
  using Instant = Outbox::Instant;

  /// The references must outlive it.
  Dispatcher(Outbox& outbox, const Service& service, StatusFactory& statuses);

  /// Nothing if there is nothing to send before wake_at(). Each Post must be settled.
  std::optional<Post> next(Instant now);
  /// Returns what is wrong, for the log, or an empty text.
  std::string settle(const HttpOutcome& outcome, Instant now);

  /// After a next() at `now` that gave nothing. Unset if only a new message gives it work.
  std::optional<Instant> wake_at(Instant now) const;
  /// For the last try before a stop. A wait that the server has asked for is kept.
  void cut_backoff_short() { retry_at_ = {}; }
  /// Whether the next answer will show if the last refusal was about its message alone.
  bool has_suspect() const { return !suspects_.empty(); }

 private:
  Post take_batch();
  void hold(const std::string& topic, Instant now);

  Outbox& outbox_;
  const Service& service_;
  const Service::Traits traits_;
  StatusFactory& statuses_;

  /// What the Post that is under way is made of.
  std::vector<PendingMessage> sent_;
  /// What was refused just before it.
  std::vector<PendingMessage> suspects_;
  /// The vehicles whose messages are refused. They wait, in order, while others pass.
  Topics held_;
  Instant release_at_;
  unsigned holds_ = 0;

  Instant retry_at_;
  unsigned failures_ = 0;
  /// When the server's rate limit, or its Retry-After, allows the next request.
  Instant allowed_at_;
  /// When it would allow a whole burst again.
  Instant rested_at_;
};

}  // namespace app::fleet
