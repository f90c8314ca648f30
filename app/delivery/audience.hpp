#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "app/delivery/delivery.hpp"
#include "app/delivery/relay.hpp"

namespace app {

/// Those who see a record on this machine: stdout, the output file and the page.
class Audience final : public Sink {
 public:
  Audience(const std::optional<OutputFile>& output, const DeliveryContext& context,
           const std::shared_ptr<fleet::Reporter>& reporter);

  RecordKinds wanted() const override { return wanted_; }
  void publish(const Record& record) override;
  /// Afterwards nothing of the context is used, even by a thread that was left behind.
  void finish();

  bool stdout_closed() const;
  std::uint64_t dropped_from_stdout() const { return stdout_->dropped(); }
  std::uint64_t dropped_from_file() const { return file_ ? file_->dropped() : 0; }

 private:
  /// The way back into the run, which finish() cuts.
  struct Tether {
    std::mutex mutex;
    Sink* page = nullptr;
    std::function<void()> on_stdout_closed;
    std::atomic<bool> stdout_closed = false;

    void report_stdout_closed();
  };

  int stdout_descriptor_;
  RecordKinds wanted_;
  std::shared_ptr<Tether> tether_ = std::make_shared<Tether>();
  std::shared_ptr<Relay> stdout_;
  std::shared_ptr<Relay> file_;
};

}  // namespace app
