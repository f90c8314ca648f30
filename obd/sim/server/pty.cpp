#include "obd/sim/server/pty.hpp"

#include <array>
#include <system_error>

#include <pty.h>
#include <termios.h>

namespace obd::sim {
namespace {

namespace fs = std::filesystem;

/// Empty if `path` is no link.
fs::path target_of(const fs::path& path) {
  std::error_code ignored;
  return fs::read_symlink(path, ignored);
}

}  // namespace

Pty::Pty(fs::path link) : link_(std::move(link)) {
  open();
  std::error_code error;
  if (target_of(link_).parent_path() == device_.parent_path()) {
    fs::remove(link_, error);
  }
  fs::create_symlink(device_, link_, error);
  if (error) {
    throw std::runtime_error("cannot create " + link_.string() + ": " + error.message() +
                             "; choose a new name in a folder that you may write to");
  }
}

Pty::~Pty() {
  if (target_of(link_) == device_) {
    std::error_code ignored;
    fs::remove(link_, ignored);
  }
}

void Pty::open() {
  termios settings{};
  cfmakeraw(&settings);
  cfsetspeed(&settings, B38400);
  settings.c_cflag |= CREAD | CLOCAL;
  std::array<char, 64> name{};
  int adapter_end = -1;
  int host_end = -1;
  if (openpty(&adapter_end, &host_end, name.data(), &settings, nullptr) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot open a pseudo-terminal");
  }
  adapter_end_ = base::Descriptor(adapter_end);
  host_end_ = base::Descriptor(host_end);
  device_ = name.data();
}

bool Pty::runs_at_115200() const {
  termios settings{};
  return tcgetattr(host_end_.get(), &settings) == 0 && cfgetospeed(&settings) == B115200;
}

}  // namespace obd::sim
