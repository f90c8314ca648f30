#include "app/outputs/web/dashboard.hpp"

#include <thread>

#include "app/outputs/web/routes.hpp"
#include "tests/support/catch.hpp"

using namespace std::chrono_literals;

namespace app::web {

TEST_CASE("the dashboard stays bounded however long the run") {
  Dashboard dashboard;
  dashboard.describe({.inputs = {{"speed", "km/h", "speed", "0x0D"}}, .budget = 10});
  for (Time t = 0s; t < 1000s; t += 100ms) {
    dashboard.publish(
        {t, Request{{"0x0D"},
                    {{"wheel_speed", "overdue"}, {"speed", "its turn"}, {"rpm", "overdue"}}}});
    dashboard.publish({t, Update{"speed", {50.0}}});
    dashboard.publish({t, Alert{.state = AlertState::raised, .rule = "fast"}});
    dashboard.publish({t, Alert{.state = AlertState::cleared, .rule = "fast"}});
  }
  const View view = dashboard.view();
  CHECK(view.signals.at(0).chart.size() == 240);
  CHECK(view.signals.at(0).samples == 10'000);
  CHECK(rate(view.signals.at(0).asked, 999'900ms) == 10.0);
  CHECK(to_string(view.signals.at(0).reasons) == "its turn");
  CHECK(view.asked.size() == 50);
  CHECK(view.active.empty());
  CHECK(view.recent.size() == recent_alerts_kept);
}

TEST_CASE("instances of a rule are separate alerts") {
  Dashboard dashboard;
  dashboard.publish({1s, Alert{.state = AlertState::raised, .rule = "r", .params = {{1.0}}}});
  dashboard.publish({2s, Alert{.state = AlertState::raised, .rule = "r", .params = {{2.0}}}});
  dashboard.publish({3s, Alert{.state = AlertState::cleared, .rule = "r", .params = {{1.0}}}});
  REQUIRE(dashboard.view().active.size() == 1);
  CHECK(dashboard.view().active.front().t == 2s);
}

TEST_CASE("the page shows the alerts of the vehicle that is there") {
  Dashboard dashboard;
  const auto arrive = [&](const std::string& vehicle) {
    dashboard.publish({0s, Status{.envelope = {.vehicle = vehicle}, .state = LinkState::online}});
  };
  Alert early{.envelope = {.vehicle = "unknown"}, .rule = "early"};
  const Record hot{0s, Alert{.envelope = {.vehicle = "van"}, .rule = "hot"}};
  dashboard.publish({0s, early});
  arrive("van");
  dashboard.publish(hot);
  CHECK(dashboard.view().active.size() == 2);

  early.state = AlertState::cleared;
  dashboard.publish({0s, early});
  CHECK(dashboard.view().link.vehicle == "van");
  CHECK(dashboard.view().active.size() == 1);
  arrive("bus");
  CHECK(dashboard.view().active.empty());
  dashboard.describe({.carried_over = {hot}});
  arrive("van");
  CHECK(dashboard.view().active.size() == 1);
}

TEST_CASE("the page's thread may look while the run publishes") {
  constexpr std::uint64_t count = 1000;
  Dashboard dashboard;
  const std::jthread run([&] {
    for (std::uint64_t number = 0; number < count; ++number) {
      dashboard.publish({1s, Request{}});
    }
  });
  for (View view; view.requests < count; view = dashboard.view()) {
    REQUIRE(view.asked.size() == view.requests);
  }
}

TEST_CASE("a rule's name cannot break out of its metric label") {
  const View view{.raised_by_rule = {{"a\"} 9\nb\\", 2}}};
  CHECK_THAT(metrics_text(view),
             Catch::Contains(R"(obdmon_alerts_raised_total{rule="a\"} 9\nb\\"} 2)"));
}

TEST_CASE("health follows the link, and a parked car is healthy") {
  const auto health = [](LinkState state) {
    return route("/healthz?x=1", [=] { return View{.link = {.state = state}}; }).status;
  };
  CHECK(health(LinkState::online) == 200);
  CHECK(health(LinkState::asleep) == 200);
  CHECK(health(LinkState::connecting) == 503);
  CHECK(health(LinkState::offline) == 503);
}

}  // namespace app::web
