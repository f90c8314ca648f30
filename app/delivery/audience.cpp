#include "app/delivery/audience.hpp"

#include <spdlog/spdlog.h>

#include "app/delivery/stdout_outlet.hpp"

namespace app {

Audience::Audience(std::span<const DeliverySettings::Output> outputs,
                   const DeliveryContext& context, const std::shared_ptr<fleet::Reporter>& reporter)
    : wanted_(context.emitted) {
  tether_->page = context.page;
  tether_->on_stdout_closed = context.on_stdout_closed;
  if (context.page != nullptr) {
    wanted_.add(context.page->wanted());
  }

  const auto admit = [&](const OutputKind& kind, std::unique_ptr<Outlet> outlet) {
    const Relay::Settings settings{kind.name, context.emitted, patience_of(context),
                                   kind.stop_timeout};
    members_.push_back(
        {kind.name, kind.dropped_metric,
         outlet ? std::make_shared<Relay>(settings, std::move(outlet), reporter) : nullptr});
  };
  const auto on_closed = [tether = tether_] {
    tether->report_stdout_closed();
  };
  admit({"stdout", "stdout_dropped_total", reader_stop_timeout},
        std::make_unique<StdoutOutlet>(context.stdout_descriptor, context.format, on_closed));
  for (const DeliverySettings::Output& output : outputs) {
    admit(output.kind, output.open ? output.open() : nullptr);
  }
  stdout_watch_.emplace(context.stdout_descriptor, on_closed);
}

void Audience::publish(const Record& record) {
  for (const Member& member : members_) {
    if (member.relay) {
      member.relay->publish(record);
    }
  }
  const std::scoped_lock lock(tether_->mutex);
  if (tether_->page != nullptr) {
    tether_->page->publish(record);
  }
}

void Audience::finish() {
  stdout_watch_.reset();
  for (const Member& member : members_) {
    if (member.relay) {
      member.relay->finish();
    }
    if (member.dropped() > 0) {
      spdlog::warn("{} was blocked or failing: up to {} records were dropped", member.name,
                   member.dropped());
    }
  }
  const std::scoped_lock lock(tether_->mutex);
  tether_->page = nullptr;
  tether_->on_stdout_closed = nullptr;
}

std::vector<Metric> Audience::metrics() const {
  std::vector<Metric> metrics;
  metrics.reserve(members_.size());
  for (const Member& member : members_) {
    metrics.push_back({member.dropped_metric,
                       fmt::format("Records lost while {} was blocked or failing.", member.name),
                       member.dropped()});
  }
  return metrics;
}

void Audience::Tether::report_stdout_closed() {
  const std::scoped_lock lock(mutex);
  if (!stdout_closed.exchange(true) && on_stdout_closed) {
    on_stdout_closed();
  }
}

}  // namespace app
