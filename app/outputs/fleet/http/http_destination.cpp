#include <utility>

#include <poll.h>
#include <spdlog/spdlog.h>

#include "app/outputs/fleet/destination.hpp"
#include "app/outputs/fleet/http/client.hpp"
#include "app/outputs/fleet/http/dispatcher.hpp"

namespace app::fleet {
namespace {

std::shared_ptr<Service> service_for(const HttpServer& server) {
  if (server.kind == HttpServer::Kind::webhook) {
    return make_webhook();
  }
  return server.kind == HttpServer::Kind::ntfy ? make_ntfy(server) : make_traccar(server);
}

class HttpSender final : public Sender {
 public:
  HttpSender(const HttpServer& server, std::shared_ptr<Outbox> messages,
             std::shared_ptr<const Service> service, std::shared_ptr<StatusFactory> statuses)
      : Sender(std::move(messages)),
        service_(std::move(service)),
        statuses_(std::move(statuses)),
        label_(fmt::format("{} {}:{}", service_->traits().id, server.host, server.port)),
        client_(server),
        dispatcher_(outbox(), *service_, *statuses_) {}

 private:
  void run() override {
    while (phase() != Phase::stopping) {
      // Read before the outbox is, so that nothing added before the stop is left behind.
      const bool draining = phase() == Phase::draining;
      clear_wake();
      if (draining) {
        dispatcher_.cut_backoff_short();
      }
      const Clock::time_point now = Clock::now();
      if (const std::optional<Post> post = dispatcher_.next(now)) {
        if (!send(*post) && draining && !dispatcher_.is_testing_refusal()) {
          return;
        }
      } else if (draining) {
        return;
      } else {
        wait(dispatcher_.wake_at(now));
      }
    }
  }

  /// False if it has to be sent again.
  bool send(const Post& post) {
    const Outbox::Counters& counters = outbox().counters();
    const std::uint64_t settled_before = counters.acknowledged + counters.lost;
    const HttpOutcome outcome = client_.post(post);
    const std::string trouble = dispatcher_.settle(outcome, Clock::now());
    set_connected(outcome.status != 0);
    if (std::exchange(last_trouble_, trouble) != trouble) {
      const auto level =
          outcome.status == 0 && !outcome.needs_user ? spdlog::level::warn : spdlog::level::err;
      spdlog::log(trouble.empty() ? spdlog::level::info : level, "{}: {}", label_,
                  trouble.empty() ? "delivering" : trouble);
    }
    return counters.acknowledged + counters.lost > settled_before;
  }

  void wait(std::optional<Clock::time_point> until) {
    using std::chrono::milliseconds;
    const milliseconds left =
        until ? std::max(std::chrono::ceil<milliseconds>(*until - Clock::now()), milliseconds(0))
              : milliseconds(-1);
    pollfd wake{.fd = wake_descriptor(), .events = POLLIN};
    ::poll(&wake, 1, static_cast<int>(left.count()));
  }

  const std::shared_ptr<const Service> service_;
  const std::shared_ptr<StatusFactory> statuses_;
  const std::string label_;
  HttpClient client_;
  Dispatcher dispatcher_;
  std::optional<std::string> last_trouble_;
};

class HttpDestination final : public Destination {
 public:
  HttpDestination(const HttpServer& server, const SharedParts& shared)
      : service_(service_for(server)), statuses_(shared.statuses) {
    const Service::Traits traits = service_->traits();
    id = traits.id;
    name = traits.name;
    wanted = traits.wanted;
    outbox = shared.open_outbox("spool-" + id + ".db");
    sender = std::make_shared<HttpSender>(server, outbox, service_, statuses_);
  }

  void describe(const Inventory& inventory) override {
    service_->describe(inventory);
    // What an earlier run has left need not wait for the car.
    sender->notify();
  }

  bool accept(const Record& record) override {
    const Envelope* own = record.envelope();
    const Envelope stamp = own != nullptr ? *own : stamp_for(record);
    const std::optional<Post> post = service_->accept(record, stamp);
    if (post) {
      outbox->add({own != nullptr ? message_kind(record) : MessageKind::telemetry, stamp.vehicle,
                   to_payload(*post)});
    }
    return post.has_value();
  }

  void release() override { sender->notify(); }

 private:
  Envelope stamp_for(const Record& record) const {
    return service_->is_due(record) ? statuses_->envelope_at(record.t) : Envelope();
  }

  std::shared_ptr<Service> service_;
  std::shared_ptr<StatusFactory> statuses_;
};

}  // namespace

std::unique_ptr<Destination> make_http_destination(const HttpServer& server,
                                                   const SharedParts& shared) {
  return std::make_unique<HttpDestination>(server, shared);
}

}  // namespace app::fleet
