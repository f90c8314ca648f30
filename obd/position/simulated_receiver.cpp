#include "obd/position/receiver.hpp"
#include "obd/sim/drive/route.hpp"

namespace obd {
namespace {

class SimulatedReceiver final : public Receiver {
 public:
  explicit SimulatedReceiver(const sim::Setup& setup) : timeline_(setup, 1) {}

 private:
  Time next_poll() const override { return due_; }

  void poll(Time now) override {
    if (now >= due_) {
      accept(sim::fix_at(timeline_, now), now);
      due_ = std::chrono::floor<std::chrono::seconds>(now) + sim::fix_interval;
    }
  }

  sim::Timeline timeline_;
  Time due_{};
};

}  // namespace

std::unique_ptr<Receiver> make_simulated_receiver(const sim::Setup& setup) {
  return std::make_unique<SimulatedReceiver>(setup);
}

}  // namespace obd
