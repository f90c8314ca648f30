// The limits of `can:`, which need exact times. test_link.py runs each case under the caps.

#include <chrono>
#include <cstdint>

#include "obd/can/collector.hpp"
#include "tests/support/catch.hpp"

namespace obd::can {
namespace {

using namespace std::chrono_literals;

constexpr Time sent = 100s;

Collector asking_for_speed() {
  return {Request{.payload = {0x01, 0x0D}, .timeout = 200ms}, false, sent};
}

CanFrame from_the_engine(const Bytes& message) {
  return isotp::segment({.value = 0x7E8}, message).front();
}

Bytes speed_of(unsigned speed) {
  return {0x41, 0x0D, static_cast<std::uint8_t>(speed)};
}

TEST_CASE("64 replies to one request are kept") {
  const unsigned replies = GENERATE(64U, 65U);
  Collector collector = asking_for_speed();
  for (unsigned speed = 1; speed <= replies; ++speed) {
    collector.accept(from_the_engine(speed_of(speed)), sent + 1ms);
  }
  const Reply reply = collector.finish(collector.deadline());
  REQUIRE(reply.messages.size() == 64);
  CHECK(reply.messages.back().bytes == speed_of(64));
}

/// Like the driver, gives the collector only the frames that come by its deadline.
bool is_answered_after(Time delay, Time between_promises) {
  Collector collector = asking_for_speed();
  for (Time now = sent; now < sent + delay && now <= collector.deadline();
       now += between_promises) {
    collector.accept(from_the_engine({0x7F, 0x01, 0x78}), now);
  }
  if (sent + delay <= collector.deadline()) {
    collector.accept(from_the_engine(speed_of(7)), sent + delay);
  }
  const Reply reply = collector.finish(collector.deadline());
  return !reply.messages.empty() && reply.messages.back().bytes == speed_of(7);
}

TEST_CASE("an answer may be pending for 15 s") {
  CHECK(is_answered_after(15s, 4s));
  CHECK_FALSE(is_answered_after(15s + 1ns, 4s));
}

TEST_CASE("an answer may be pending for 15 s however often the ECU says so") {
  CHECK(is_answered_after(15s, 50ms));
  CHECK_FALSE(is_answered_after(15s + 1ns, 50ms));
}

}  // namespace
}  // namespace obd::can
