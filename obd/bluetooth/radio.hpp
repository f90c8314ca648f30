#pragma once

#include <string>

namespace obd::bluetooth {

/// Whether the kernel knows a Bluetooth controller, powered or not.
bool kernel_has_controller();

/// Why no controller is powered, and what to do about it.
std::string explain_radio_silence(bool has_controller);

}  // namespace obd::bluetooth
