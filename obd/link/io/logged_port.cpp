#include <utility>

#include "obd/link/io/ports.hpp"

namespace obd {
namespace {

class LoggedPort final : public BytePort {
 public:
  LoggedPort(std::unique_ptr<BytePort> port, const Loop& loop, WireLog& log)
      : port_(std::move(port)), loop_(loop), log_(log) {}

  std::string name() const override { return port_->name(); }
  void open() override { port_->open(); }
  bool is_open() const override { return port_->is_open(); }
  std::optional<DeviceError> error() const override { return port_->error(); }
  bool has_baud_rate() const override { return port_->has_baud_rate(); }
  void set_baud_rate(unsigned baud) override { port_->set_baud_rate(baud); }
  Time longest_opening() const override { return port_->longest_opening(); }
  std::string explain_stall() const override { return port_->explain_stall(); }

  void close() override {
    if (is_open() && error()) {
      log_.hang_up(loop_.now());
    }
    port_->close();
  }

  void write(std::string_view bytes) override {
    log_.text(loop_.now(), WireEntry::Kind::sent, bytes);
    port_->write(bytes);
  }

  std::string read() override {
    std::string bytes = port_->read();
    if (!bytes.empty()) {
      log_.text(loop_.now(), WireEntry::Kind::received, bytes);
    }
    return bytes;
  }

 private:
  std::unique_ptr<BytePort> port_;
  const Loop& loop_;
  WireLog& log_;
};

}  // namespace

std::unique_ptr<BytePort> with_wire_log(std::unique_ptr<BytePort> port, const Loop& loop,
                                        WireLog& log) {
  return std::make_unique<LoggedPort>(std::move(port), loop, log);
}

}  // namespace obd
