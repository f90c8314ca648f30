#pragma once

#include <array>
#include <tuple>
#include <utility>

#include <boost/asio/buffer.hpp>
#include <boost/asio/error.hpp>
#include <boost/asio/io_context.hpp>

#include "obd/loop/asio_loop.hpp"
#include "obd/protocol/transport/byte_port.hpp"

namespace obd {

/// What a serial port and a socket share: reading, and the bookkeeping of a connection.
template <typename Stream>
class StreamPort : public BytePort {
 public:
  using ErrorCode = boost::system::error_code;

  explicit StreamPort(AsioLoop& loop) : loop_(loop), stream_(loop.context()) {}

  bool is_open() const final { return open_; }
  std::optional<DeviceError> error() const final { return error_; }

  void close() override {
    ErrorCode ignored;
    std::ignore = stream_.close(ignored);
    ++connection_;
    open_ = false;
    reading_ = false;
    error_.reset();
    received_.clear();
  }

  void write(std::string_view bytes) final {
    if (!send(bytes)) {
      fail({name() + " takes no more data; is the adapter still there?"});
    }
  }

  std::string read() final {
    // Reading on only when asked keeps a flood from filling memory.
    if (open_ && !error_ && !std::exchange(reading_, true)) {
      stream_.async_read_some(
          boost::asio::buffer(buffer_),
          guarded<std::size_t>([this](const ErrorCode& error, std::size_t count) {
            accept(error, {buffer_.data(), count});
          }));
    }
    return std::exchange(received_, {});
  }

 protected:
  /// All of it at once and without blocking, or false.
  virtual bool send(std::string_view bytes) = 0;

  Stream& stream() { return stream_; }
  void opened() { open_ = true; }
  void fail(DeviceError error) { error_ = std::move(error); }

  /// A handler that runs only for the connection that has started it, and then wakes the loop.
  template <typename Result, typename Handler>
  auto guarded(Handler handler) {
    return [this, handler, connection = connection_](const ErrorCode& error, const Result& result) {
      if (connection == connection_) {
        handler(error, result);
        loop_.notify();
      }
    };
  }

 private:
  /// A Bluetooth device whose peer has gone reads as end-of-file.
  void accept(const ErrorCode& error, std::string_view bytes) {
    reading_ = false;
    received_ += bytes;
    if (error) {
      const std::string cause =
          error == boost::asio::error::eof ? "" : " (" + error.message() + ")";
      fail({name() + " has hung up" + cause});
    }
  }

  AsioLoop& loop_;
  Stream stream_;
  unsigned connection_ = 0;
  bool open_ = false;
  bool reading_ = false;
  std::optional<DeviceError> error_;
  std::array<char, 1024> buffer_{};
  std::string received_;
};

}  // namespace obd
