#include "app/outputs/fleet/http/dispatcher.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>

#include "app/outputs/fleet/sender.hpp"
#include "core/base/backoff.hpp"

namespace app::fleet {
namespace {

using namespace std::chrono_literals;

constexpr base::Backoff retry_backoff{250ms, 30s};
/// Each try costs a TLS handshake of mobile data, and only a person can make the next one succeed.
constexpr base::Backoff mending_backoff{5s, 15min};
constexpr Time longest_retry_after = 1h;
/// More than fit into one request.
constexpr std::size_t most_merged = 64;

enum class Verdict { accepted, passing_trouble, refused, rejected };

Verdict verdict_of(unsigned status, const Service::Traits& service) {
  constexpr std::array passing{0U, 408U, 425U, 429U};
  constexpr std::array about_the_address{401U, 403U, 404U, 405U, 407U, 410U, 421U, 501U, 505U};
  if (status / 100 == 2) {
    return Verdict::accepted;
  }
  if (status / 100 == 3 || std::ranges::count(about_the_address, status) > 0 ||
      (status == 400 && !service.bad_request_cause.empty())) {
    return Verdict::refused;
  }
  return status / 100 == 4 && std::ranges::count(passing, status) == 0 ? Verdict::rejected
                                                                       : Verdict::passing_trouble;
}

std::string explain_refusal(unsigned status, const Service::Traits& service) {
  std::string_view advice = "check the URL";
  if (status / 100 == 3) {
    advice = "no redirect is followed, so give the final URL";
  } else if (status == 401 || status == 403) {
    advice = "check the token";
  } else if (status == 400) {
    advice = service.bad_request_cause;
  }
  return fmt::format("refused with HTTP status {}; {}", status, advice);
}

}  // namespace

Dispatcher::Dispatcher(Outbox& outbox, const Service& service, StatusFactory& statuses)
    : outbox_(outbox), service_(service), traits_(service.traits()), statuses_(statuses) {}

std::optional<Post> Dispatcher::next(Instant now) {
  if (now < std::max(retry_at_, allowed_at_)) {
    return std::nullopt;
  }
  if (!held_.empty() && now >= release_at_) {
    held_.clear();
    outbox_.rewind();
  }
  outbox_.report_losses(
      [&](const Losses& losses) {
        const Record status = statuses_.degraded(losses.describe(traits_.name));
        return Message{MessageKind::loss_report, status.envelope()->vehicle,
                       to_payload(service_.report(status))};
      },
      now);

  rested_at_ = std::max(rested_at_, now);
  const auto& limit = traits_.limit;
  const double allowed =
      limit ? limit->burst - base::to_seconds(rested_at_ - now) / base::to_seconds(limit->interval)
            : 0;
  const bool merges =
      limit && static_cast<double>(outbox_.counters().waiting) > allowed && suspects_.empty();
  sent_ = outbox_.take(merges ? most_merged : 1, held_);
  if (sent_.empty()) {
    if (!suspects_.empty()) {
      hold(suspects_.front().message.topic, now);
    }
    return std::nullopt;
  }
  if (limit) {
    rested_at_ += limit->interval;
    allowed_at_ = rested_at_ - std::chrono::ceil<Time>(limit->interval * (limit->burst - 1));
  }
  return take_batch();
}

/// Merges as many of the taken messages as fit, and leaves the others for later.
Post Dispatcher::take_batch() {
  Post post = parse_payload(sent_.front().message.payload);
  std::size_t count = 1;
  while (count < sent_.size() && sent_[count].message.topic == sent_.front().message.topic &&
         service_.merge(post, parse_payload(sent_[count].message.payload))) {
    ++count;
  }
  if (count < sent_.size()) {
    sent_.resize(count);
    outbox_.rewind();
  }
  return post;
}

std::string Dispatcher::settle(const HttpOutcome& outcome, Instant now) {
  const Verdict verdict = verdict_of(outcome.status, traits_);
  const std::string topic = sent_.front().message.topic;
  const bool follows_suspect = !suspects_.empty() && suspects_.front().message.topic == topic;
  if (verdict == Verdict::passing_trouble) {
    suspects_.clear();
    outbox_.rewind();
    retry_at_ =
        now + jittered((outcome.needs_user ? mending_backoff : retry_backoff).after(failures_++));
    allowed_at_ = std::max(allowed_at_,
                           now + std::min(outcome.retry_after.value_or(0s), longest_retry_after));
    return outcome.status == 0 ? outcome.failure
                               : fmt::format("HTTP status {}; it is tried again", outcome.status);
  }
  failures_ = 0;
  if (!suspects_.empty() && (verdict != Verdict::accepted || !follows_suspect)) {
    hold(suspects_.front().message.topic, now);
  }
  if (verdict == Verdict::refused) {
    suspects_ = follows_suspect ? std::vector<PendingMessage>() : sent_;
    return explain_refusal(outcome.status, traits_);
  }
  for (const PendingMessage& lost : verdict == Verdict::rejected ? sent_ : suspects_) {
    outbox_.discard(lost);
  }
  suspects_.clear();
  if (verdict == Verdict::rejected) {
    return fmt::format("rejected a message with HTTP status {}, so it is dropped", outcome.status);
  }
  holds_ = held_.empty() ? 0 : holds_;
  outbox_.acknowledge(sent_);
  return {};
}

std::optional<Dispatcher::Instant> Dispatcher::wake_at(Instant now) const {
  if (const Instant earliest = std::max(retry_at_, allowed_at_); now < earliest) {
    return outbox_.counters().waiting > 0 ? std::optional(earliest) : std::nullopt;
  }
  return held_.empty() ? std::nullopt : std::optional(release_at_);
}

void Dispatcher::hold(const std::string& topic, Instant now) {
  if (held_.empty()) {
    release_at_ = now + mending_backoff.after(holds_++);
  }
  held_.insert(topic);
  suspects_.clear();
}

}  // namespace app::fleet
