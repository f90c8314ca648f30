#include "app/outputs/delivery/local_outputs.hpp"

#include <spdlog/spdlog.h>

#include "app/outputs/delivery/stdout_writer.hpp"

namespace app {

LocalOutputs::LocalOutputs(const std::optional<OutputFile>& file, const DeliveryContext& context,
                           const std::shared_ptr<fleet::StatusFactory>& statuses)
    : wanted_(context.emitted) {
  callbacks_->page = context.page;
  callbacks_->on_stdout_closed = context.on_stdout_closed;
  if (context.page != nullptr) {
    wanted_.add(context.page->wanted());
  }

  const auto add_output = [&](const char* name, const char* dropped_metric,
                              std::chrono::seconds stop_timeout, std::unique_ptr<Writer> writer) {
    const OutputQueue::Settings settings{name, context.emitted, context.backpressure, stop_timeout};
    outputs_.push_back(
        {name, dropped_metric,
         writer ? std::make_shared<OutputQueue>(settings, std::move(writer), statuses) : nullptr});
  };
  const auto on_closed = [callbacks = callbacks_] {
    callbacks->report_stdout_closed();
  };
  add_output("stdout", "stdout_dropped_total", reader_stop_timeout,
             std::make_unique<StdoutWriter>(context.stdout_descriptor, context.format, on_closed));
  add_output("the output file", "file_dropped_total", disk_stop_timeout,
             file ? std::make_unique<FileWriter>(*file) : nullptr);
  stdout_watch_.emplace(context.stdout_descriptor, on_closed);
}

void LocalOutputs::publish(const Record& record) {
  for (const Output& output : outputs_) {
    if (output.queue) {
      output.queue->publish(record);
    }
  }
  const std::scoped_lock lock(callbacks_->mutex);
  if (callbacks_->page != nullptr) {
    callbacks_->page->publish(record);
  }
}

void LocalOutputs::finish() {
  stdout_watch_.reset();
  for (const Output& output : outputs_) {
    if (output.queue) {
      output.queue->finish();
    }
    if (output.dropped() > 0) {
      spdlog::warn("{} was blocked or failing: up to {} records were dropped", output.name,
                   output.dropped());
    }
  }
  const std::scoped_lock lock(callbacks_->mutex);
  callbacks_->page = nullptr;
  callbacks_->on_stdout_closed = nullptr;
}

std::vector<Metric> LocalOutputs::metrics() const {
  std::vector<Metric> metrics;
  metrics.reserve(outputs_.size());
  for (const Output& output : outputs_) {
    metrics.push_back({output.dropped_metric,
                       fmt::format("Records lost while {} was blocked or failing.", output.name),
                       output.dropped()});
  }
  return metrics;
}

void LocalOutputs::Callbacks::report_stdout_closed() {
  const std::scoped_lock lock(mutex);
  if (!stdout_closed.exchange(true) && on_stdout_closed) {
    on_stdout_closed();
  }
}

}  // namespace app
