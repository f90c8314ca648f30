#pragma once

#include <functional>
#include <thread>

#include "core/base/descriptor.hpp"

namespace app {

/// Tells when the other end of a pipe, socket or terminal has gone, even while nothing is written.
/// Its thread sleeps until then, so a parked run needs no timer for it. A file gets no thread.
class HangUpWatch {
 public:
  /// `on_hang_up` is called on that thread, at most once. The descriptor must outlive this.
  HangUpWatch(int descriptor, std::function<void()> on_hang_up);
  HangUpWatch(const HangUpWatch&) = delete;
  HangUpWatch& operator=(const HangUpWatch&) = delete;
  ~HangUpWatch();

 private:
  base::Descriptor stop_event_;
  std::thread thread_;
};

}  // namespace app
