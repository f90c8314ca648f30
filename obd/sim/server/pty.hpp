#pragma once

#include <filesystem>

#include "core/base/descriptor.hpp"

namespace obd::sim {

/// A pseudo-terminal that stands in for a serial device, under a name of the user's choice.
class Pty {
 public:
  /// Makes `link` a symbolic link to the device. It replaces only a link that an earlier simulator
  /// left behind. Throws std::runtime_error.
  explicit Pty(std::filesystem::path link);
  Pty(const Pty&) = delete;
  Pty& operator=(const Pty&) = delete;
  /// Removes the link, and hangs up on the host.
  ~Pty();

  /// The adapter's end; it remains this object's.
  int descriptor() const { return adapter_end_.get(); }
  /// Whether the host has set its port to 115200 baud.
  bool runs_at_115200() const;

 private:
  void open();

  std::filesystem::path link_;
  std::filesystem::path device_;
  base::Descriptor adapter_end_;
  /// Held open, or the adapter's end would report a hang-up whenever no host is there.
  base::Descriptor host_end_;
};

}  // namespace obd::sim
