#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "app/outputs/fleet/http/service.hpp"
#include "app/records/json_text.hpp"
#include "core/base/text.hpp"
#include "core/base/utf8.hpp"

namespace app::fleet {
namespace {

using namespace std::chrono_literals;

/// From 4,096 bytes on, a message becomes an attachment.
constexpr std::size_t max_body_bytes = 4000;
constexpr std::size_t max_title_bytes = 200;
/// A server allows 60 at once and then one in 5 s, unless it is told otherwise.
constexpr RateLimit usual_limit{50, 5s};
/// The makers' own server allows 250 a day. This comes to 246.
constexpr RateLimit public_limit{40, 7min};
/// News that is no alert is sent once in this time for each subject.
constexpr Time quiet_time = 1h;

enum class Priority { silent = 1, low, usual, high, urgent };

/// Valid UTF-8 of at most that size, or ntfy would take it for a file.
std::string clipped(std::string_view text, std::size_t max_bytes) {
  std::string whole;
  while (!text.empty()) {
    const std::size_t size = base::utf8::first_character(text).size;
    const std::string_view character = size == 0 ? "\uFFFD" : text.substr(0, size);
    if (whole.size() + character.size() > max_bytes) {
      break;
    }
    whole += character;
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return whole;
}

/// Any text as a header's value, by RFC 2047 unless it is plain.
std::string header_text(std::string_view text) {
  const bool is_plain = !base::contains(text, "=?") && std::ranges::all_of(text, [](char letter) {
    return letter >= ' ' && letter <= '~';
  });
  return is_plain ? std::string(text) : "=?UTF-8?B?" + base64(text) + "?=";
}

Priority priority_of(const Alert& alert) {
  if (alert.state == AlertState::cleared || alert.severity == "info") {
    return Priority::low;
  }
  return alert.severity == "critical" ? Priority::urgent : Priority::high;
}

/// The body has all that the title has, since the titles are lost when several are merged.
Post notification(const Envelope& stamp, const std::string& subject, const std::string& text,
                  Priority priority) {
  std::string time;
  json::append_wall_time(time, stamp.time);
  const std::string footer = fmt::format("\n{} at {} {} UTC ({})", subject, time.substr(1, 10),
                                         time.substr(12, 8), stamp.id);
  const std::string tail = clipped(footer, max_body_bytes / 2);
  return {
      .headers = {{"Priority", std::to_string(static_cast<int>(priority))},
                  {"Title", header_text(clipped(stamp.vehicle + ": " + subject, max_title_bytes))},
                  {"Content-Type", "text/plain; charset=utf-8"}},
      .body = clipped(text, max_body_bytes - tail.size()) + tail};
}

Post notification(const Alert& alert) {
  const bool is_raised = alert.state == AlertState::raised;
  std::string text = is_raised ? alert.message : "No longer: " + alert.message;
  if (is_raised && !alert.advice.empty()) {
    text += '\n' + alert.advice;
  }
  if (alert.position) {
    text += fmt::format("\ngeo:{:.5f},{:.5f}", alert.position->latitude, alert.position->longitude);
  }
  return notification(alert.envelope, alert.rule + (is_raised ? "" : " cleared"), text,
                      priority_of(alert));
}

Post notification(const Status& status, const Diagnosis& found) {
  std::string text = status.detail;
  for (const auto& [code, meaning] : found.code_texts) {
    text += fmt::format("\n{}: {}", code, meaning);
  }
  return notification(status.envelope, "trouble codes", text,
                      found.lamp_on ? Priority::usual : Priority::low);
}

class Ntfy final : public Service {
 public:
  explicit Ntfy(const HttpServer& server)
      : limit_(base::lower(server.host) == "ntfy.sh" ? public_limit : usual_limit) {}

  Traits traits() const override {
    return {"ntfy", "ntfy", {RecordKind::alert, RecordKind::status}, limit_};
  }

  Post report(const Record& record) const override {
    const auto& status = std::get<Status>(record.body);
    return notification(status.envelope, std::string(name(status.state)), status.detail,
                        Priority::low);
  }

  /// The more urgent gives its title and its priority.
  bool merge(Post& first, const Post& second) const override {
    constexpr std::string_view separator = "\n\n";
    if (first.body.size() + separator.size() + second.body.size() > max_body_bytes) {
      return false;
    }
    first.body.append(separator).append(second.body);
    first.headers = std::max(first.headers, second.headers);
    return true;
  }

  std::optional<Post> accept(const Record& record, const Envelope& /*stamp*/) override {
    if (const auto* alert = std::get_if<Alert>(&record.body)) {
      return notification(*alert);
    }
    const auto* status = std::get_if<Status>(&record.body);
    if (status != nullptr && status->diagnosis() != nullptr) {
      return notification(*status, *status->diagnosis());
    }
    return status != nullptr ? blindness(record, *status) : std::nullopt;
  }

 private:
  /// A phone that stays silent must not be taken to mean that all is well.
  std::optional<Post> blindness(const Record& record, const Status& status) {
    const SignalStatus* about = status.signal();
    const std::string state(name(status.state));
    if (about == nullptr) {
      return base::is_among(state, "offline|degraded") && is_news(state, record.t)
                 ? std::optional(report(record))
                 : std::nullopt;
    }
    if (about->state == SignalState::online || about->rules.empty() ||
        !is_news("signal " + about->signal, record.t)) {
      return std::nullopt;
    }
    const std::string text = fmt::format("Not watched: {}\n{}: {}", fmt::join(about->rules, ", "),
                                         about->signal, status.detail);
    return notification(status.envelope, "blind rules", text, Priority::silent);
  }

  bool is_news(const std::string& subject, Time now) {
    Time& quiet_until = quiet_until_[subject];
    if (now < quiet_until) {
      return false;
    }
    quiet_until = now + quiet_time;
    return true;
  }

  const RateLimit limit_;
  std::map<std::string, Time> quiet_until_;
};

}  // namespace

std::unique_ptr<Service> make_ntfy(const HttpServer& server) {
  return std::make_unique<Ntfy>(server);
}

}  // namespace app::fleet
