#include "app/outputs/fleet/http/dispatcher.hpp"

#include "tests/support/catch.hpp"

namespace app::fleet {
namespace {

using namespace std::chrono_literals;
using Catch::Contains;
using Texts = std::vector<std::string>;

/// A dispatcher whose server is the test, and whose clock jumps to the next thing that it waits
/// for.
class HttpBench {
 public:
  explicit HttpBench(std::unique_ptr<Service> service = make_webhook())
      : service_(std::move(service)) {}

  void add(const Texts& bodies, const std::string& vehicle = "van") {
    for (const std::string& body : bodies) {
      outbox.add({MessageKind::alert, vehicle, to_payload({.body = body})});
    }
    outbox.seal();
    outbox.release();
  }

  /// Gives the next request this answer, and returns its body.
  std::string answer(const HttpOutcome& outcome) {
    std::optional<Post> post = dispatcher.next(now);
    for (; !post; post = dispatcher.next(now)) {
      now = dispatcher.wake_at(now).value();
    }
    dispatcher.settle(outcome, now);
    return post->body;
  }

  /// The bodies that the server takes until nothing waits, without obdmon's own statuses.
  Texts serve(const std::function<unsigned(const std::string&)>& status_for) {
    Texts taken;
    while (outbox.counters().waiting > 0) {
      const std::optional<Post> post = dispatcher.next(now);
      if (!post) {
        now = dispatcher.wake_at(now).value();
        continue;
      }
      const unsigned status = status_for(post->body);
      dispatcher.settle({.status = status}, now);
      if (status == 200 && post->body.find("degraded") == std::string::npos) {
        taken.push_back(post->body);
      }
    }
    return taken;
  }

 private:
  std::unique_ptr<Service> service_;
  StatusFactory statuses_;

 public:
  Outbox outbox{default_spool_bytes};
  Dispatcher dispatcher{outbox, *service_, statuses_};
  Dispatcher::Instant now{1h};
};

TEST_CASE_METHOD(HttpBench, "however long a server refuses, it then gets every message in order") {
  const unsigned refusal = GENERATE(302U, 401U, 404U);
  const int refusals = GENERATE(range(1, 9));
  add({"raised", "cleared", "raised again"});
  CHECK(answer({.status = 503}) == "raised");
  int asked = 0;
  CHECK(serve([&](const std::string&) { return asked++ < refusals ? refusal : 200; }) ==
        Texts{"raised", "cleared", "raised again"});
  CHECK(outbox.counters().lost == 0);
}

TEST_CASE_METHOD(HttpBench, "a refused message is tried again before anything else") {
  add({"first", "second"});
  CHECK(answer({.status = 404}) == "first");
  CHECK(answer({.status = 200}) == "first");
  CHECK(answer({.status = 200}) == "second");
}

TEST_CASE_METHOD(HttpBench, "a message that alone is refused or rejected is dropped and reported") {
  const auto [status, tries] = GENERATE(table<unsigned, int>({{403, 3}, {422, 1}}));
  add({"poison", "sound"});
  int tried = 0;
  Texts reports;
  const auto server = [&, refusal = status](const std::string& body) {
    if (body.find("lost 1 alerts") != std::string::npos) {
      reports.push_back(body);
    }
    tried += body == "poison" ? 1 : 0;
    return body == "poison" ? refusal : 200;
  };
  CHECK(serve(server) == Texts{"sound"});
  CHECK(tried == tries);
  CHECK(reports.size() == 1);
}

TEST_CASE_METHOD(HttpBench, "a vehicle that the server refuses waits, while another passes") {
  add({"stranger"}, "bus");
  add({"known"});
  CHECK(answer({.status = 404}) == "stranger");
  CHECK(answer({.status = 404}) == "stranger");
  CHECK_THAT(answer({.status = 404}), Contains(R"("vehicle":"bus")") && Contains("degraded"));
  const Dispatcher::Instant held_at = now;
  CHECK(answer({.status = 200}) == "known");
  CHECK(now == held_at);
  CHECK(answer({.status = 200}) == "stranger");
  CHECK(now == held_at + 5s);
}

TEST_CASE_METHOD(HttpBench, "the pauses after failures grow, up to half a minute") {
  add({"a"});
  answer({.status = 503});
  CHECK(dispatcher.wake_at(now).value() - now <= 250ms);
  for (int failure = 0; failure < 20; ++failure) {
    answer({.failure = "no route"});
  }
  CHECK(dispatcher.wake_at(now).value() - now >= 15s);
  CHECK(dispatcher.wake_at(now).value() - now <= 30s);
}

TEST_CASE_METHOD(HttpBench, "Retry-After is obeyed for up to an hour, even at a stop") {
  const auto [asked, waited] = GENERATE(table<Time, Time>({{90s, 90s}, {48h, 1h}}));
  add({"a"});
  answer({.status = 429, .retry_after = asked});
  dispatcher.cut_backoff_short();
  CHECK_FALSE(dispatcher.next(now + waited - 1ms));
  CHECK(dispatcher.next(now + waited));
}

TEST_CASE("Retry-After is seconds or a date, which counts from the server's own clock") {
  const std::string noon = "Sun, 06 Nov 1994 12:00:00 GMT";
  constexpr std::time_t noon_here = 784'123'200;
  CHECK(parse_retry_after("120", "", 0) == 120s);
  for (const char* date : {"Sun, 06 Nov 1994 12:02:00 GMT", "Sunday, 06-Nov-94 12:02:00 GMT",
                           "Sun Nov  6 12:02:00 1994"}) {
    CHECK(parse_retry_after(date, noon, 0) == 120s);
    CHECK(parse_retry_after(date, "", noon_here) == 120s);
  }
  CHECK(parse_retry_after(noon, "", noon_here + 5) == 0s);
  for (const char* junk : {"", "soon", "-1", "Sun, 06 Nov 1994 12:02:00 GMT or so"}) {
    CHECK_FALSE(parse_retry_after(junk, noon, 0));
  }
}

TEST_CASE("more than a rate limit allows is merged, in order") {
  HttpBench bench(make_ntfy({.host = "127.0.0.1"}));
  Texts bodies;
  std::string expected;
  for (int number = 0; number < 200; ++number) {
    expected += bodies.emplace_back(std::to_string(number)) + "\n\n";
  }
  bench.add(bodies);
  const Texts posts = bench.serve([](const std::string&) { return 200U; });
  std::string joined;
  for (const std::string& post : posts) {
    joined += post + "\n\n";
  }
  CHECK(joined == expected);
  CHECK(posts.size() <= 50);
}

}  // namespace
}  // namespace app::fleet
