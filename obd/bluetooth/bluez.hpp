#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "obd/bluetooth/objects.hpp"
#include "obd/loop/asio_loop.hpp"
#include "obd/protocol/transport/transport.hpp"

namespace obd::bluetooth {

/// One connection to BlueZ over the system's D-Bus, on our own loop. No call blocks. When it ends,
/// BlueZ stops the searches and notifications that it has asked for.
class Bluez {
 public:
  /// It is called from the loop, and must not destroy the Bluez.
  class Listener {
   public:
    virtual ~Listener() = default;
    /// The objects are known, or have changed.
    virtual void objects_changed() = 0;
    virtual void notified(const std::string& /*characteristic*/, std::string_view /*bytes*/) {}
    /// BlueZ cannot be reached, or has gone.
    virtual void failed(DeviceError error) = 0;
  };

  struct Error {
    /// As "org.bluez.Error.Failed".
    std::string name;
    std::string message;
  };
  using Done = std::function<void(const std::optional<Error>&)>;

  enum class Transport { le, any };

  /// Both must outlive it.
  Bluez(AsioLoop& loop, Listener& listener);
  ~Bluez();

  const Objects& objects() const;

  /// For a method without arguments.
  void call(const std::string& path, const char* interface, const char* method, Done done = {});
  void start_discovery(const std::string& controller, Transport transport, Done done = {});
  void write_value(const std::string& characteristic, std::string_view bytes, bool with_response,
                   Done done);
  /// Agrees to "Just Works" pairing with that device, and with no other.
  void permit_pairing(const std::string& device);

 private:
  class Connection;

  std::shared_ptr<Connection> connection_;
};

}  // namespace obd::bluetooth
