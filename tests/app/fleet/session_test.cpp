#include "app/fleet/session.hpp"

#include <catch2/catch.hpp>

#include "app/fleet/telemetry.hpp"
#include "app/fleet/topics.hpp"

namespace app::fleet {
namespace {

using namespace std::chrono_literals;
using Catch::Contains;
using Texts = std::vector<std::string>;
using Verdict = Receipt::Verdict;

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

  void add(const std::string& topic, const std::string& payload, bool retained = false) {
    const Message message{MessageKind::alert, topic, payload, retained};
    outbox.add({&message, 1}, now);
  }

  /// Returns the payloads that went out.
  Texts send() {
    const std::size_t before = sent.size();
    session_.send(standing, now);
    Texts payloads;
    for (const Message& message : std::span(sent).subspan(before)) {
      payloads.push_back(message.payload);
    }
    return payloads;
  }

  void answer(int packet, Verdict verdict = Verdict::accepted) {
    session_.receive({{PacketId{packet}, verdict, "reason"}}, now);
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

  Outbox outbox{std::nullopt, default_spool_bytes};
  Standing standing{.vehicle = "van"};
  Session::Instant now;
  std::vector<Message> sent;

 private:
  Reporter reporter_;
  Session session_{outbox, reporter_};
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
  answer(0, Verdict::refused);
  if (GENERATE(true, false)) {
    reconnect();
  }
  CHECK(drain() == Texts{"c"});
  CHECK(outbox.tally().waiting == 2);

  now += 5s;
  CHECK(drain() == Texts{"a", "b"});
}

TEST_CASE_METHOD(Bench, "one refused notice holds the others, and no alert") {
  standing.notices = {{"a", "first"}, {"b", "second"}};
  CHECK(send() == Texts{"first"});
  answer(0, Verdict::refused);
  reconnect();
  add("alerts", "alert");
  CHECK(drain() == Texts{"alert"});
  now += 5s;
  CHECK(drain() == Texts{"first", "second"});
}

TEST_CASE_METHOD(Bench, "a message the broker can never take is reported once and given up") {
  add("alerts", "huge");
  send();
  answer(0, Verdict::rejected);
  CHECK_THAT(send().at(0), Contains("lost 1 alerts"));
  CHECK(sent.back().topic == "obdmon/van/status");
  answer(1, Verdict::rejected);
  CHECK(send().empty());
  CHECK(outbox.tally().waiting == 0);
}

TEST_CASE_METHOD(Bench, "each connection leaves the present state retained, once") {
  standing.presence = Status{.state = StatusState::asleep};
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
  standing.notices = {{"a", "OFF"}, {"b", "config"}};
  CHECK(drain() == Texts{"OFF", "config"});
  standing.notices = {{"a", "ON"}};
  CHECK(drain() == Texts{"ON", ""});
  CHECK(sent.back().topic == "b");
  reconnect();
  CHECK(drain() == Texts{"ON"});
}

TEST_CASE("a rule is ON while any of its instances is raised") {
  HomeAssistant assistant(false);
  assistant.describe({.rules = {"hot"}});
  Texts states;
  for (const AlertState state :
       {AlertState::raised, AlertState::raised, AlertState::cleared, AlertState::cleared}) {
    assistant.accept({.state = state, .rule = "hot"});
    states.push_back(assistant.notices("van").at("obdmon/van/rules/hot"));
  }
  CHECK(states == Texts{"ON", "ON", "ON", "OFF"});
}

TEST_CASE("telemetry holds what was read in its period, and nothing older") {
  Telemetry telemetry(10s);
  telemetry.describe({.inputs = {{.name = "rpm"}, {.name = "speed"}}});
  const auto read = [&](Time t, const std::string& stream, double value) {
    return telemetry.accept({t, Update{.stream = stream, .value = {value}}});
  };
  using Values = std::map<std::string, Datum>;

  CHECK_FALSE(read(1s, "rpm", 800));
  CHECK_FALSE(read(2s, "speed", 5));
  CHECK_FALSE(read(10s, "rpm", 900));
  CHECK_FALSE(read(11s, "an_output", 1));
  const Snapshot first = read(11s, "rpm", 1000).value();
  CHECK(first.t == 10s);
  CHECK(first.values == Values{{"rpm", {900.0}}, {"speed", {5.0}}});

  const auto parked = telemetry.accept({12s, Status{.state = StatusState::asleep}});
  CHECK(parked.value().values == Values{{"rpm", {1000.0}}});
  CHECK_FALSE(telemetry.accept({13s, Status{.state = StatusState::stopped}}));
}

TEST_CASE("any vehicle id is one level of a topic") {
  CHECK(alerts_topic("WVWZZZ1JZXW000001") == "obdmon/WVWZZZ1JZXW000001/alerts");
  CHECK(topic_level("Lieferwagen Süd") == "Lieferwagen Süd");
  CHECK(topic_level("a/+/#") == "a%2F%2B%2F%23");
  CHECK(topic_level("a%2F") == "a%252F");
  CHECK(topic_level(std::string("a\n\0", 3)) == "a%0A%00");
  CHECK(topic_level("S\xFC"
                    "d") == "S%FCd");
  CHECK(topic_level("\xC2\x85") == "%C2%85");
  CHECK(topic_level("\uFFFF\uFDD0") == "%EF%BF%BF%EF%B7%90");
}

TEST_CASE("broker URLs") {
  const Broker plain = parse_broker_url("mqtt://broker");
  CHECK(std::tuple(plain.host, plain.port, plain.tls) == std::tuple("broker", 1883, false));
  CHECK(parse_broker_url("mqtts://broker/").port == 8883);
  const Broker full = parse_broker_url("mqtts://van@[::1]:65535");
  CHECK(std::tuple(full.user, full.host, full.port) == std::tuple("van", "::1", 65535));

  for (const char* url :
       {"", "broker:1883", "http://broker", "mqtt://", "mqtt://:1883",
        "mqtt://broker:", "mqtt://broker:0", "mqtt://broker:65536", "mqtt://broker:18x",
        "mqtt://[::1", "mqtt://broker/topic", "mqtt://a b"}) {
    CAPTURE(url);
    CHECK_THROWS_AS(parse_broker_url(url), std::invalid_argument);
  }
  CHECK_THROWS_WITH(parse_broker_url("mqtt://van:se/c@ret@broker"),
                    Contains("--mqtt-password-file") && !Contains("ret"));
}

}  // namespace
}  // namespace app::fleet
