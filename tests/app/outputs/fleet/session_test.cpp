#include "app/outputs/fleet/mqtt/session.hpp"

#include "tests/support/catch.hpp"

namespace app::fleet {
namespace {

using namespace std::chrono_literals;
using Catch::Contains;
using Texts = std::vector<std::string>;
using Result = Receipt::Result;

/// A session whose broker is the test.
class Bench {
 public:
  Bench() { reconnect(); }

  void reconnect() {
    session_.connect([this](const Message& message) {
      sent.push_back(message);
      return PacketId{static_cast<int>(sent.size()) - 1};
    });
  }

  void add(const std::string& topic, const std::string& payload, bool retain = false) {
    outbox.add({MessageKind::alert, topic, payload, retain});
    outbox.seal();
    outbox.release();
  }

  /// Returns the payloads that went out.
  Texts send() {
    const std::size_t before = sent.size();
    session_.send(retained, now);
    Texts payloads;
    for (const Message& message : std::span(sent).subspan(before)) {
      payloads.push_back(message.payload);
    }
    return payloads;
  }

  void answer(int packet, Result result = Result::accepted) {
    session_.receive({{PacketId{packet}, result, "reason"}}, now);
  }

  /// Accepts all that is sent until nothing more is, and returns the payloads.
  Texts drain() {
    Texts all;
    for (Texts more = send(); !more.empty(); more = send()) {
      for (std::size_t packet = sent.size() - more.size(); packet < sent.size(); ++packet) {
        answer(static_cast<int>(packet));
      }
      all.insert(all.end(), more.begin(), more.end());
    }
    return all;
  }

  Outbox outbox{default_spool_bytes};
  RetainedState retained{.vehicle = "van"};
  Session::Instant now;
  std::vector<Message> sent;

 private:
  StatusFactory statuses_;
  Session session_{outbox, statuses_};
};

TEST_CASE_METHOD(Bench, "a slow broker gets one window, and a new connection repeats only that") {
  for (int number = 0; number < 40; ++number) {
    add("alerts", std::to_string(number));
  }
  CHECK(send() == Texts{"0"});
  answer(0);
  CHECK(send().size() == send_window);
  CHECK(send().empty());
  answer(1);
  CHECK(send() == Texts{std::to_string(send_window + 1)});

  now += answer_timeout;
  CHECK_NOTHROW(send());
  now += 1s;
  CHECK_THROWS_AS(send(), ConnectionError);
  reconnect();
  CHECK(send() == Texts{"2"});
}

TEST_CASE_METHOD(Bench, "a refused topic waits in order and does not hold up the others") {
  add("denied", "a");
  add("denied", "b");
  add("allowed", "c");
  CHECK(send() == Texts{"a"});
  answer(0, Result::refused);
  if (GENERATE(true, false)) {
    reconnect();
  }
  CHECK(drain() == Texts{"c"});
  CHECK(outbox.counters().waiting == 2);

  now += 5s;
  CHECK(drain() == Texts{"a", "b"});
}

TEST_CASE_METHOD(Bench, "one refused notice holds the others, and no alert") {
  retained.payloads = {{"a", "first"}, {"b", "second"}};
  CHECK(send() == Texts{"first"});
  answer(0, Result::refused);
  reconnect();
  add("alerts", "alert");
  CHECK(drain() == Texts{"alert"});
  now += 5s;
  CHECK(drain() == Texts{"first", "second"});
}

TEST_CASE_METHOD(Bench, "a message the broker can never take is reported once and given up") {
  add("alerts", "huge");
  send();
  answer(0, Result::rejected);
  CHECK_THAT(send().at(0), Contains("lost 1 alerts"));
  CHECK(sent.back().topic == "obdmon/van/status");
  answer(1, Result::rejected);
  CHECK(send().empty());
  CHECK(outbox.counters().waiting == 0);
}

TEST_CASE_METHOD(Bench, "each connection leaves the present state retained, once") {
  retained.presence = Status{.state = LinkState::asleep};
  add("obdmon/other/status", "another vehicle", true);
  add("obdmon/van/status", "asleep", true);
  CHECK(drain() == Texts{"another vehicle", "asleep"});
  CHECK_FALSE(sent[0].retained);
  CHECK(sent[1].retained);

  reconnect();
  CHECK_THAT(drain().at(0), Contains(R"("state":"asleep")"));
  CHECK(sent.back().retained);
  CHECK(send().empty());
}

TEST_CASE_METHOD(Bench, "notices are sent when they change, and withdrawn when they go") {
  retained.payloads = {{"a", "OFF"}, {"b", "config"}};
  CHECK(drain() == Texts{"OFF", "config"});
  retained.payloads = {{"a", "ON"}};
  CHECK(drain() == Texts{"ON", ""});
  CHECK(sent.back().topic == "b");
  reconnect();
  CHECK(drain() == Texts{"ON"});
}

}  // namespace
}  // namespace app::fleet
