#pragma once

#include <functional>
#include <thread>

namespace app::service {

/// For a process whose threads mostly sleep: a heap for each would keep some 100 kB resident. It
/// must be called before they start.
void share_one_heap();

/// Starts a thread that takes no signals, which leaves them to the polling loop.
std::thread start_thread(std::function<void()> work);

}  // namespace app::service
