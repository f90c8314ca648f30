#include "app/outputs/fleet/http/dispatcher.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>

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

/// `refused` blames the address or the token, and `rejected` the message.
enum class ReplyClass { accepted, transient, refused, rejected };

ReplyClass classify(unsigned status, const Service::Traits& service) {
  constexpr std::array transient{0U, 408U, 425U, 429U};
  constexpr std::array about_the_address{401U, 403U, 404U, 405U, 407U, 410U, 421U, 501U, 505U};
  if (status / 100 == 2) {
    return ReplyClass::accepted;
  }
  if (status / 100 == 3 || std::ranges::count(about_the_address, status) > 0 ||
      (status == 400 && !service.bad_request_cause.empty())) {
    return ReplyClass::refused;
  }
  return status / 100 == 4 && std::ranges::count(transient, status) == 0 ? ReplyClass::rejected
                                                                         : ReplyClass::transient;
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
  outbox_.report_losses([&](const Losses& losses) {
    const std::string vehicle = statuses_.envelope().vehicle;
    return Message{MessageKind::loss_report, vehicle,
                   to_payload(status_for(vehicle, losses.describe(traits_.name)))};
  });

  rested_at_ = std::max(rested_at_, now);
  if (refusal_ && refusal_->next == Refusal::Step::probe) {
    sent_.clear();
    count_request();
    return status_for(refusal_->topic,
                      fmt::format("{} has twice refused a message with HTTP status {}",
                                  traits_.name, refusal_->status));
  }
  const auto& limit = traits_.limit;
  const double allowed =
      limit ? limit->burst - base::to_seconds(rested_at_ - now) / base::to_seconds(limit->interval)
            : 0;
  const bool merges =
      limit && static_cast<double>(outbox_.counters().waiting) > allowed && !refusal_;
  sent_ = outbox_.take(merges ? most_merged : 1, held_);
  if (sent_.empty()) {
    return std::nullopt;
  }
  count_request();
  return take_batch();
}

Post Dispatcher::status_for(const std::string& topic, std::string detail) {
  Record status = statuses_.degraded(std::move(detail));
  status.envelope()->vehicle = topic;
  return service_.report(status);
}

void Dispatcher::count_request() {
  if (const auto& limit = traits_.limit) {
    rested_at_ += limit->interval;
    allowed_at_ = rested_at_ - std::chrono::ceil<Time>(limit->interval * (limit->burst - 1));
  }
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
  const ReplyClass reply = classify(outcome.status, traits_);
  if (reply == ReplyClass::transient) {
    return retry_later(outcome, now);
  }
  failures_ = 0;
  if (sent_.empty()) {
    settle_probe(reply == ReplyClass::refused, now);
    return reply == ReplyClass::refused ? explain_refusal(outcome.status, traits_) : "";
  }
  if (reply == ReplyClass::refused && keep_refused(outcome.status, now)) {
    return explain_refusal(outcome.status, traits_);
  }
  refusal_.reset();
  if (reply == ReplyClass::accepted) {
    holds_ = held_.empty() ? 0 : holds_;
    outbox_.acknowledge(sent_);
    return {};
  }
  for (const PendingMessage& lost : sent_) {
    outbox_.discard(lost);
  }
  return fmt::format("rejected a message with HTTP status {}, so it is dropped", outcome.status);
}

std::string Dispatcher::retry_later(const HttpOutcome& outcome, Instant now) {
  refusal_.reset();
  outbox_.rewind();
  retry_at_ =
      now + jittered((outcome.needs_user ? mending_backoff : retry_backoff).after(failures_++));
  allowed_at_ =
      std::max(allowed_at_, now + std::min(outcome.retry_after.value_or(0s), longest_retry_after));
  return outcome.status == 0 ? outcome.failure
                             : fmt::format("HTTP status {}; it is tried again", outcome.status);
}

void Dispatcher::settle_probe(bool is_refused, Instant now) {
  if (!is_refused) {
    refusal_->next = Refusal::Step::last_try;
    return;
  }
  if (held_.empty()) {
    release_at_ = now + mending_backoff.after(holds_++);
  }
  held_.insert(refusal_->topic);
  refusal_.reset();
}

bool Dispatcher::keep_refused(unsigned status, Instant now) {
  const auto& [sequence, message] = sent_.front();
  if (!refusal_ || refusal_->sequence != sequence) {
    refusal_ = {sequence, message.topic, status};
    retry_at_ = now + retry_backoff.first;
  } else if (refusal_->next == Refusal::Step::retry) {
    refusal_->next = Refusal::Step::probe;
  } else {
    return false;
  }
  outbox_.rewind();
  return true;
}

std::optional<Dispatcher::Instant> Dispatcher::wake_at(Instant now) const {
  if (const Instant earliest = std::max(retry_at_, allowed_at_); now < earliest) {
    return outbox_.counters().waiting > 0 ? std::optional(earliest) : std::nullopt;
  }
  return held_.empty() ? std::nullopt : std::optional(release_at_);
}

}  // namespace app::fleet
