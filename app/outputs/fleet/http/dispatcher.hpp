#pragma once

#include <optional>
#include <string>
#include <vector>

#include "app/outputs/fleet/http/service.hpp"
#include "app/outputs/fleet/sender.hpp"
#include "app/outputs/fleet/status_factory.hpp"

namespace app::fleet {

/// Decides what to post to an HTTP server and when, and what each answer means. It has no socket
/// or clock.
///
/// A refusal such as 401 or 404 is mostly about the address or the token, which a person can mend,
/// so the message is kept, and nothing of its vehicle overtakes it. After a second refusal the
/// server is sent a probe, which is a `degraded` status. Only if it takes that, and then refuses
/// the message once more, was it about the message.
class Dispatcher {
 public:
  using Instant = std::chrono::steady_clock::time_point;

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
  /// Whether the next answers will show if the last refusal was about its message alone.
  bool is_testing_refusal() const { return refusal_.has_value(); }

 private:
  /// Of one message, with no other kind of answer in between.
  struct Refusal {
    enum class Step { retry, probe, last_try };

    state::Sequence sequence = 0;
    std::string topic;
    unsigned status = 0;
    Step next = Step::retry;
  };

  Post status_for(const std::string& topic, std::string detail);
  Post take_batch();
  void count_request();
  std::string retry_later(const HttpOutcome& outcome, Instant now);
  void settle_probe(bool is_refused, Instant now);
  /// False if the message is to be given up.
  bool keep_refused(unsigned status, Instant now);

  Outbox& outbox_;
  const Service& service_;
  const Service::Traits traits_;
  StatusFactory& statuses_;

  /// What the Post that is under way is made of. Empty for a probe.
  std::vector<PendingMessage> sent_;
  std::optional<Refusal> refusal_;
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
