#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "app/outputs/delivery/delivery.hpp"
#include "app/outputs/delivery/hang_up_watch.hpp"
#include "app/outputs/delivery/output_queue.hpp"

namespace app {

/// Where a record goes on this machine: stdout, the output file, and the page.
class LocalOutputs final : public Sink {
 public:
  LocalOutputs(const std::optional<OutputFile>& file, const DeliveryContext& context,
               const std::shared_ptr<fleet::StatusFactory>& statuses);

  RecordKinds wanted() const override { return wanted_; }
  void publish(const Record& record) override;
  /// Logs what was dropped. Afterwards nothing of the context is used, even by a thread that was
  /// left behind.
  void finish();

  bool stdout_closed() const { return callbacks_->stdout_closed; }
  /// How many records each output has lost.
  std::vector<Metric> metrics() const;

 private:
  /// The way back into the run, which finish() cuts.
  struct Callbacks {
    std::mutex mutex;
    Sink* page = nullptr;
    std::function<void()> on_stdout_closed;
    std::atomic<bool> stdout_closed = false;

    void report_stdout_closed();
  };

  RecordKinds wanted_;
  std::shared_ptr<Callbacks> callbacks_ = std::make_shared<Callbacks>();
  std::shared_ptr<OutputQueue> stdout_;
  /// Null without an output file.
  std::shared_ptr<OutputQueue> file_;
  std::optional<HangUpWatch> stdout_watch_;
};

}  // namespace app
