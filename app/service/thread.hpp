#pragma once

#include <functional>
#include <thread>

namespace app::service {

/// Starts a thread that takes no signals, which leaves them to the polling loop.
std::thread start_thread(std::function<void()> work);

}  // namespace app::service
