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

  const auto on_closed = [callbacks = callbacks_] {
    callbacks->report_stdout_closed();
  };
  stdout_ = std::make_shared<OutputQueue>(
      OutputQueue::Settings{"stdout", context.emitted, context.backpressure, reader_stop_timeout},
      std::make_unique<StdoutWriter>(context.stdout_descriptor, context.format, on_closed),
      statuses);
  if (file) {
    file_ = std::make_shared<OutputQueue>(
        OutputQueue::Settings{"the output file", context.emitted, context.backpressure,
                              disk_stop_timeout},
        std::make_unique<FileWriter>(*file), statuses);
  }
  stdout_watch_.emplace(context.stdout_descriptor, on_closed);
}

void LocalOutputs::publish(const Record& record) {
  stdout_->publish(record);
  if (file_) {
    file_->publish(record);
  }
  const std::scoped_lock lock(callbacks_->mutex);
  if (callbacks_->page != nullptr) {
    callbacks_->page->publish(record);
  }
}

void LocalOutputs::finish() {
  stdout_watch_.reset();
  for (const auto& [name, queue] : {std::pair("stdout", stdout_), {"the output file", file_}}) {
    if (queue) {
      queue->finish();
    }
    if (queue && queue->dropped() > 0) {
      spdlog::warn("{} was blocked or failing: up to {} records were dropped", name,
                   queue->dropped());
    }
  }
  const std::scoped_lock lock(callbacks_->mutex);
  callbacks_->page = nullptr;
  callbacks_->on_stdout_closed = nullptr;
}

std::vector<Metric> LocalOutputs::metrics() const {
  return {{"stdout_dropped_total", "Records lost while stdout was blocked or failing.",
           stdout_->dropped()},
          {"file_dropped_total", "Records lost while the output file was blocked or failing.",
           file_ ? file_->dropped() : 0}};
}

void LocalOutputs::Callbacks::report_stdout_closed() {
  const std::scoped_lock lock(mutex);
  if (!stdout_closed.exchange(true) && on_stdout_closed) {
    on_stdout_closed();
  }
}

}  // namespace app
