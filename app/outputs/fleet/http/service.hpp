#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "app/outputs/fleet/http/post.hpp"
#include "app/outputs/fleet/settings.hpp"
#include "app/records/inventory.hpp"

namespace app::fleet {

/// A server takes `burst` requests at once, and then one in each `interval`.
struct RateLimit {
  double burst = 0;
  Time interval{};
};

/// What one kind of HTTP server wants to be sent, and how.
class Service {
 public:
  struct Traits {
    /// In the names of its spool and its metrics.
    std::string_view id;
    /// For messages.
    std::string_view name;
    RecordKinds wanted;
    /// A service that has one must be able to merge.
    std::optional<RateLimit> limit;
    /// What it means by 400, if that is no fault of the request.
    std::string_view bad_request_cause;
  };

  virtual ~Service() = default;

  /// These three are safe on any thread.
  virtual Traits traits() const = 0;
  /// For the status that says what it has lost.
  virtual Post report(const Record& status) const = 0;
  /// Adds the second to the first, unless that would be too much for one request.
  virtual bool merge(Post& /*first*/, const Post& /*second*/) const { return false; }

  virtual void describe(const Inventory& /*inventory*/) {}
  /// For a record without an envelope: whether anything is sent because of it.
  virtual bool is_due(const Record& /*record*/) const { return false; }
  /// Takes each record in turn. `stamp` is the record's own envelope, or a fresh one if it is due.
  virtual std::optional<Post> accept(const Record& record, const Envelope& stamp) = 0;
};

std::unique_ptr<Service> make_webhook();
std::unique_ptr<Service> make_ntfy(const HttpServer& server);
std::unique_ptr<Service> make_traccar(const HttpServer& server);

}  // namespace app::fleet
