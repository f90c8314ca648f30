#include "app/delivery/audience.hpp"

#include "app/delivery/file_outlet.hpp"
#include "app/delivery/stdout_outlet.hpp"
#include "app/records/json_line.hpp"

namespace app {

Audience::Audience(const std::optional<OutputFile>& output, const DeliveryContext& context,
                   const std::shared_ptr<fleet::Reporter>& reporter)
    : stdout_descriptor_(context.stdout_descriptor), wanted_(context.emitted) {
  tether_->page = context.page;
  tether_->on_stdout_closed = context.on_stdout_closed;
  if (context.page != nullptr) {
    wanted_.add(context.page->wanted());
  }

  stdout_ = std::make_shared<Relay>(
      Relay::Settings{"stdout", context.emitted, patience_of(context), reader_stop_timeout},
      std::make_unique<StdoutOutlet>(stdout_descriptor_,
                                     context.format ? context.format : append_json,
                                     [tether = tether_] { tether->report_stdout_closed(); }),
      reporter);
  if (output) {
    file_ = std::make_shared<Relay>(Relay::Settings{"the output file", context.emitted,
                                                    patience_of(context), disk_stop_timeout},
                                    std::make_unique<FileOutlet>(*output), reporter);
  }
}

void Audience::publish(const Record& record) {
  stdout_->publish(record);
  if (file_) {
    file_->publish(record);
  }
  const std::scoped_lock lock(tether_->mutex);
  if (tether_->page != nullptr) {
    tether_->page->publish(record);
  }
}

void Audience::finish() {
  if (file_) {
    file_->finish();
  }
  stdout_->finish();
  const std::scoped_lock lock(tether_->mutex);
  tether_->page = nullptr;
  tether_->on_stdout_closed = nullptr;
}

bool Audience::stdout_closed() const {
  return tether_->stdout_closed || has_lost_its_reader(stdout_descriptor_);
}

void Audience::Tether::report_stdout_closed() {
  const std::scoped_lock lock(mutex);
  if (!stdout_closed.exchange(true) && on_stdout_closed) {
    on_stdout_closed();
  }
}

}  // namespace app
