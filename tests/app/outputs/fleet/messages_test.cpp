#include "app/outputs/fleet/forwarder.hpp"
#include "app/outputs/fleet/mqtt/home_assistant.hpp"
#include "app/outputs/fleet/mqtt/topics.hpp"
#include "app/outputs/fleet/telemetry.hpp"
#include "tests/support/catch.hpp"

namespace app::fleet {
namespace {

using namespace std::chrono_literals;
using Catch::Contains;
using Texts = std::vector<std::string>;

TEST_CASE("a rule is ON while any of its instances is raised") {
  HomeAssistant assistant(false);
  assistant.describe({.rules = {"hot"}});
  Texts states;
  using enum AlertState;
  for (const auto& [state, instance] :
       {std::pair(raised, 1.0), {raised, 2.0}, {cleared, 1.0}, {cleared, 2.0}}) {
    assistant.accept({0s, Alert{.state = state, .rule = "hot", .params = {{instance}}}});
    states.push_back(assistant.payloads("van").at("obdmon/van/rules/hot"));
  }
  CHECK(states == Texts{"ON", "ON", "ON", "OFF"});
}

TEST_CASE("a rule is ON for the vehicle that raised it, however often that comes back") {
  HomeAssistant assistant(false);
  const Record raised{0s, Alert{.envelope = {.vehicle = "van"}, .rule = "hot"}};
  assistant.accept(raised);
  assistant.describe({.rules = {"hot"}});
  CHECK(assistant.payloads("bus").at("obdmon/bus/rules/hot") == "OFF");
  assistant.describe({.rules = {"hot"}, .carried_over = {raised}});
  CHECK(assistant.payloads("van").at("obdmon/van/rules/hot") == "ON");
  assistant.accept(
      {0s, Alert{.envelope = {.vehicle = "van"}, .state = AlertState::cleared, .rule = "hot"}});
  CHECK(assistant.payloads("van").at("obdmon/van/rules/hot") == "OFF");
}

TEST_CASE("an alert that clears under an earlier id goes to that topic, and changes no vehicle") {
  const SharedParts shared{nullptr, default_spool_bytes, std::make_shared<StatusFactory>()};
  const auto broker = make_broker_destination({.telemetry_period = 1s}, shared);
  broker->describe({.inputs = {{.name = "rpm"}}});
  for (const Record& record :
       {Record{0s, Status{.envelope = {.vehicle = "van"}, .state = LinkState::online}},
        Record{0s, Update{.stream = "rpm", .value = {800.0}}},
        Record{1s, Alert{.envelope = {.vehicle = "unknown"}, .state = AlertState::cleared}},
        Record{2s, Update{.stream = "rpm", .value = {800.0}}}}) {
    shared.statuses->follow(record);
    broker->accept(record);
  }
  broker->outbox->seal();
  broker->outbox->release();
  Texts topics;
  for (const PendingMessage& pending : broker->outbox->take(9)) {
    topics.push_back(pending.message.topic);
  }
  CHECK(topics == Texts{"obdmon/van/status", "obdmon/unknown/alerts", "obdmon/van/telemetry"});
}

TEST_CASE("clearing the alert of a rule that a reload removed does not announce it again") {
  HomeAssistant assistant(false);
  assistant.describe({.rules = {"old"}});
  assistant.accept({0s, Alert{.state = AlertState::raised, .rule = "old"}});
  assistant.describe({.rules = {"new"}});
  const RetainedPayloads after_reload = assistant.payloads("van");
  assistant.accept({0s, Alert{.state = AlertState::cleared, .rule = "old"}});
  CHECK(assistant.payloads("van") == after_reload);
}

TEST_CASE("only the reading that closes a period of telemetry needs a commit") {
  Forwarder forwarder({.telemetry_period = 10s}, nullptr, std::make_shared<StatusFactory>());
  forwarder.describe({.inputs = {{.name = "rpm"}}});
  const auto reading = [](Time t) {
    return Record{t, Update{.stream = "rpm", .value = {800.0}}};
  };
  forwarder.accept(reading(1s));
  forwarder.accept(reading(10s));
  CHECK_FALSE(forwarder.has_news());
  forwarder.accept(reading(11s));
  CHECK(forwarder.has_news());
  forwarder.commit();
  CHECK_FALSE(forwarder.has_news());
  const std::vector<Metric> metrics = forwarder.metrics();
  CHECK(std::ranges::find(metrics, "spool_waiting", &Metric::name)->value == 1);
}

TEST_CASE("telemetry holds what was read in its period, and nothing older") {
  Telemetry telemetry(10s);
  telemetry.describe({.inputs = {{.name = "rpm"}, {.name = "speed"}}});
  const auto read = [&](Time t, const std::string& stream, double value) {
    return telemetry.accept({t, Update{.stream = stream, .value = {value}}});
  };
  using Values = std::map<std::string, Value>;

  CHECK_FALSE(read(1s, "rpm", 800));
  CHECK_FALSE(read(2s, "speed", 5));
  CHECK_FALSE(read(10s, "rpm", 900));
  CHECK_FALSE(read(11s, "an_output", 1));
  const Snapshot first = read(11s, "rpm", 1000).value();
  CHECK(first.t == 10s);
  CHECK(first.values == Values{{"rpm", {900.0}}, {"speed", {5.0}}});

  const auto parked = telemetry.accept({12s, Status{.state = LinkState::asleep}});
  CHECK(parked.value().values == Values{{"rpm", {1000.0}}});
  CHECK_FALSE(telemetry.accept({13s, Status{.state = LinkState::stopped}}));
}

TEST_CASE("any vehicle id is one level of a topic") {
  CHECK(vehicle_topic("WVWZZZ1JZXW000001", "alerts") == "obdmon/WVWZZZ1JZXW000001/alerts");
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
