#include "app/outputs/fleet/spool/outbox.hpp"

#include "tests/support/catch.hpp"
#include "tests/support/full_disk.hpp"
#include "tests/support/scratch_folder.hpp"

namespace app::fleet {
namespace {

namespace fs = std::filesystem;
using Catch::Contains;
using Texts = std::vector<std::string>;

constexpr std::uint64_t roomy = 16'000'000;
constexpr std::uint64_t tight = 64'000;
constexpr Outbox::Instant start{std::chrono::hours(1)};

SpoolPlace in(const fs::path& folder, std::uint64_t max_bytes) {
  return {std::make_shared<StateDirectory>(folder), max_bytes};
}

void add(Outbox& outbox, MessageKind kind, const Texts& payloads, Outbox::Instant now = start) {
  std::vector<Message> messages;
  for (const std::string& payload : payloads) {
    messages.push_back({.kind = kind, .topic = "topic", .payload = payload});
  }
  outbox.add(messages, now);
}

/// Distinct payloads of an alert's size.
Texts numbered(const std::string& prefix, std::size_t count) {
  Texts payloads;
  for (std::size_t number = 0; number < count; ++number) {
    payloads.push_back(prefix + std::to_string(number) + std::string(300, '.'));
  }
  return payloads;
}

Texts waiting(Outbox& outbox) {
  outbox.rewind();
  Texts payloads;
  for (const PendingMessage& pending : outbox.take(1'000'000)) {
    payloads.push_back(pending.message.payload);
  }
  return payloads;
}

/// What a run that is killed now leaves to the next.
Texts on_disk(const test::ScratchFolder& state) {
  Texts payloads;
  for (const Message& message : Spool::open(state / "spool.db", roomy).read_all()) {
    payloads.push_back(message.payload);
  }
  return payloads;
}

Losses reported_losses(Outbox& outbox) {
  Losses reported;
  const auto report = [&](const Losses& losses) {
    reported = losses;
    return Message{.kind = MessageKind::loss_report, .topic = "topic", .payload = "report"};
  };
  outbox.report_losses(report, start);
  return reported;
}

void overwrite(const fs::path& file, std::streamoff offset, const std::string& bytes) {
  std::fstream stream(file, std::ios::in | std::ios::out | std::ios::binary);
  stream.seekp(offset) << bytes;
}

TEST_CASE("an alert is on the disk when add returns, and leaves only when acknowledged") {
  const test::ScratchFolder state;
  {
    Outbox outbox(in(state.path(), roomy));
    add(outbox, MessageKind::alert, {"a", "b", "c"});
    CHECK(on_disk(state) == Texts{"a", "b", "c"});

    const std::vector<PendingMessage> sent = outbox.take(2);
    CHECK(on_disk(state).size() == 3);
    outbox.acknowledge({&sent.at(0), 1});
    CHECK(outbox.counters().waiting == 2);
  }
  Outbox restarted(in(state.path(), roomy));
  add(restarted, MessageKind::alert, {"d"});
  CHECK(waiting(restarted) == Texts{"b", "c", "d"});
}

TEST_CASE("a message added to an emptied spool is not mistaken for one already sent") {
  const test::ScratchFolder state;
  Outbox outbox(GENERATE(true, false) ? in(state.path(), roomy) : SpoolPlace{nullptr, roomy});
  for (const char* payload : {"a", "b", "c"}) {
    add(outbox, MessageKind::alert, {payload});
    const std::vector<PendingMessage> sent = outbox.take(16);
    REQUIRE(sent.size() == 1);
    CHECK(sent[0].message.payload == payload);
    outbox.acknowledge(sent);
  }
}

TEST_CASE("telemetry reaches the disk in batches, and is sent after alerts") {
  const test::ScratchFolder state;
  Outbox outbox(in(state.path(), roomy));
  add(outbox, MessageKind::telemetry, numbered("t", telemetry_batch - 1));
  CHECK(on_disk(state).empty());
  add(outbox, MessageKind::telemetry, {"last"});
  CHECK(on_disk(state).size() == telemetry_batch);

  add(outbox, MessageKind::status, {"status"});
  add(outbox, MessageKind::alert, {"alert"});
  const Texts order = waiting(outbox);
  CHECK(Texts{order.at(0), order.at(1), order.back()} == Texts{"status", "alert", "last"});
}

TEST_CASE("a full spool gives up telemetry, then statuses, then the oldest alerts") {
  const test::ScratchFolder state;
  Outbox outbox(in(state.path(), tight));
  add(outbox, MessageKind::alert, numbered("a", 20));
  add(outbox, MessageKind::status, numbered("s", 20));
  CHECK(outbox.counters().lost == 0);

  add(outbox, MessageKind::telemetry, numbered("t", 100));
  const Losses first = outbox.take_new_losses();
  CHECK(first.telemetry > 0);
  CHECK(first.total() == first.telemetry);

  const Texts flood = numbered("b", 1000);
  for (const std::string& payload : flood) {
    add(outbox, MessageKind::alert, {payload});
  }
  const Texts kept = waiting(outbox);
  REQUIRE(kept.size() > 50);
  CHECK(kept == Texts(flood.end() - std::ssize(kept), flood.end()));
  CHECK(reported_losses(outbox) ==
        Losses{.alerts = 1020 - kept.size(), .statuses = 20, .telemetry = 100});
  CHECK(fs::file_size(state / "spool.db") <= tight + 8192);
  CHECK(fs::file_size(state / "spool.db-wal") < 400'000);
}

TEST_CASE("a full spool keeps the newest alerts without a gap, however they are batched") {
  const test::ScratchFolder state;
  Outbox outbox(in(state.path(), tight));
  const Texts alerts = numbered("a", GENERATE(range(180U, 300U, 7U)));
  add(outbox, MessageKind::alert, {alerts.begin(), alerts.begin() + 50});
  add(outbox, MessageKind::alert, {alerts.begin() + 50, alerts.end()});
  const Texts kept = waiting(outbox);
  CHECK(kept == Texts(alerts.end() - std::ssize(kept), alerts.end()));
}

TEST_CASE("a loss is reported once, even if the run that suffered it was killed") {
  const test::ScratchFolder state;
  std::uint64_t lost = 0;
  {
    Outbox outbox(in(state.path(), tight));
    add(outbox, MessageKind::alert, numbered("a", 500));
    lost = outbox.counters().lost;
    REQUIRE(lost > 0);
  }
  {
    Outbox second(in(state.path(), tight));
    CHECK(reported_losses(second) == Losses{.alerts = lost});
  }
  Outbox third(in(state.path(), tight));
  CHECK(reported_losses(third) == Losses{});
  CHECK(waiting(third).back() == "report");
}

TEST_CASE("a spool of format 1 opens") {
  const test::ScratchFolder state;
  Database::open(state / "spool.db")
      .execute(test::contents("tests/app/outputs/fleet/spool_version_1.sql"));

  Outbox outbox(in(state.path(), roomy));
  CHECK(outbox.take_incidents().empty());
  const Message status = outbox.take(1).at(0).message;
  CHECK(status.topic == "obdmon/van/status");
  CHECK(status.retained);
  CHECK(reported_losses(outbox) == Losses{.alerts = 1, .statuses = 2, .telemetry = 3});
  CHECK(waiting(outbox) == Texts{"status", "alert", "loss report", "report", "telemetry"});
}

TEST_CASE("a later release's spool is refused and left as it is") {
  const test::ScratchFolder state;
  {
    Database later = Database::open(state / "spool.db");
    later.execute("PRAGMA journal_mode = WAL; CREATE TABLE other (x); PRAGMA user_version = " +
                  std::to_string(spool_version + 1));
  }
  const Texts before{test::contents(state / "spool.db"), test::contents(state / "spool.db-wal")};
  CHECK_THROWS_WITH(Outbox(in(state.path(), roomy)), Contains("a later release"));
  CHECK(Texts{test::contents(state / "spool.db"), test::contents(state / "spool.db-wal")} ==
        before);
}

TEST_CASE("a state directory serves one run at a time") {
  const test::ScratchFolder state;
  const Outbox first(in(state.path(), roomy));
  CHECK_THROWS_WITH(Outbox(in(state.path(), roomy)), Contains("in use by another obdmon"));
}

TEST_CASE("a file that is no spool is set aside, never over an earlier one") {
  const test::ScratchFolder state;
  for (const std::string number : {"1", "2"}) {
    const std::string junk = number + std::string(5000, 'x');
    std::ofstream(state / "spool.db") << junk;
    Outbox outbox(in(state.path(), roomy));
    CHECK_THAT(outbox.take_incidents().at(0), Contains("spool.db.corrupt-" + number));
    CHECK(test::contents(state / ("spool.db.corrupt-" + number)) == junk);
    add(outbox, MessageKind::alert, {"a"});
    CHECK(on_disk(state) == Texts{"a"});
  }
}

TEST_CASE("alerts on both sides of a damaged page are recovered, in order") {
  const test::ScratchFolder state;
  const Texts alerts = numbered("a", 2000);
  {
    Outbox outbox(in(state.path(), roomy));
    add(outbox, MessageKind::alert, alerts);
  }
  std::optional<Outbox> outbox;
  const bool while_running = GENERATE(true, false);
  if (while_running) {
    outbox.emplace(in(state.path(), roomy));
  }
  const auto middle = test::contents(state / "spool.db").find("a500.") / 4096 * 4096;
  overwrite(state / "spool.db", static_cast<std::streamoff>(middle), std::string(4096, '\xFF'));
  if (!while_running) {
    outbox.emplace(in(state.path(), roomy));
  }

  waiting(*outbox);
  const Texts recovered = waiting(*outbox);
  CHECK_THAT(outbox->take_incidents().at(0), Contains("corrupt"));
  CHECK(recovered.size() < alerts.size());
  CHECK(recovered.size() > alerts.size() - 20);
  Texts expected = alerts;
  const std::set<std::string> present(recovered.begin(), recovered.end());
  std::erase_if(expected, [&](const std::string& alert) { return !present.contains(alert); });
  CHECK(recovered == expected);
}

TEST_CASE("on a full disk messages wait in memory, in order, and return to it when it has room") {
  const test::ScratchFolder state;
  Outbox outbox(in(state.path(), roomy));
  add(outbox, MessageKind::alert, {"a", "b"});
  Texts while_full;
  {
    const test::FullDisk full(1);
    add(outbox, MessageKind::alert, {"c"});
    outbox.acknowledge(outbox.take(1));
    while_full = waiting(outbox);
  }
  CHECK(while_full == Texts{"b", "c"});
  CHECK(outbox.counters().disk_failing);
  CHECK(outbox.take_incidents().size() == 1);

  add(outbox, MessageKind::alert, {"d"}, start + disk_retry_delay / 2);
  CHECK(on_disk(state) == Texts{"a", "b"});
  add(outbox, MessageKind::alert, {"e"}, start + disk_retry_delay);
  CHECK(on_disk(state) == Texts{"b", "c", "d", "e"});
  CHECK_FALSE(outbox.counters().disk_failing);
}

TEST_CASE("what an earlier run left is sent first, though the disk is full from the start") {
  const test::ScratchFolder state;
  {
    Outbox earlier(in(state.path(), roomy));
    add(earlier, MessageKind::alert, {"old"});
  }
  Texts order;
  {
    const test::FullDisk full(1);
    Outbox outbox(in(state.path(), roomy));
    add(outbox, MessageKind::alert, {"new"});
    order = waiting(outbox);
  }
  CHECK(order == Texts{"old", "new"});
}

TEST_CASE("a state directory may have any name") {
  const test::ScratchFolder parent;
  const fs::path state = parent / "serial:-dev-obd\\x2d1 ?#%41";
  Outbox outbox(in(state, roomy));
  CHECK(outbox.take_incidents().empty());
  CHECK(fs::exists(state / "spool.db"));
}

}  // namespace
}  // namespace app::fleet
