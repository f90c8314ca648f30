#include "app/state/spool/outbox.hpp"

#include "stored_run.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/full_disk.hpp"

namespace app::state {
namespace {

namespace fs = std::filesystem;
using Catch::Contains;

constexpr std::uint64_t tight = 64'000;

/// Distinct payloads of an alert's size.
Texts numbered(const std::string& prefix, std::size_t count) {
  Texts payloads;
  for (std::size_t number = 0; number < count; ++number) {
    payloads.push_back(prefix + std::to_string(number) + std::string(300, '.'));
  }
  return payloads;
}

Losses reported_losses(Outbox& outbox) {
  Losses reported;
  const auto report = [&](const Losses& losses) {
    reported = losses;
    return Message{.kind = MessageKind::loss_report, .topic = "topic", .payload = "report"};
  };
  outbox.report_losses(report);
  return reported;
}

void overwrite(const fs::path& file, std::streamoff offset, const std::string& bytes) {
  std::fstream stream(file, std::ios::in | std::ios::out | std::ios::binary);
  stream.seekp(offset) << bytes;
}

TEST_CASE("an alert is on the disk once it is committed, and leaves only when acknowledged") {
  const test::ScratchFolder state;
  {
    const StoredRun run(state.path());
    run.add(MessageKind::alert, {"a", "b", "c"});
    CHECK(on_disk(state / "spool.db") == Texts{"a", "b", "c"});

    const std::vector<PendingMessage> sent = run.outbox->take(2);
    CHECK(on_disk(state / "spool.db").size() == 3);
    run.outbox->acknowledge({&sent.at(0), 1});
    CHECK(run.outbox->counters().waiting == 2);
  }
  const StoredRun restarted(state.path());
  restarted.add(MessageKind::alert, {"d"});
  CHECK(waiting(*restarted.outbox) == Texts{"b", "c", "d"});
}

TEST_CASE("a message added to an emptied spool is not mistaken for one already sent") {
  const test::ScratchFolder state;
  for (int start = 0; start < 2; ++start) {
    const StoredRun run(state.path());
    for (const char* payload : {"a", "b", "c"}) {
      run.add(MessageKind::alert, {payload});
      const std::vector<PendingMessage> sent = run.outbox->take(16);
      REQUIRE(sent.size() == 1);
      CHECK(sent[0].message.payload == payload);
      run.outbox->acknowledge(sent);
    }
  }
}

TEST_CASE("a sender gets only what was sealed before the release") {
  Outbox outbox(roomy);
  outbox.add({.kind = MessageKind::alert, .payload = "a"});
  outbox.seal();
  outbox.add({.kind = MessageKind::alert, .payload = "b"});
  CHECK(waiting(outbox).empty());
  outbox.release();
  CHECK(waiting(outbox) == Texts{"a"});
}

TEST_CASE("a backlog that outgrows the mirror and shrinks again is sent once, in order") {
  const test::ScratchFolder state;
  const StoredRun run(state.path());
  const Texts alerts = numbered("a", 1200);
  Texts sent;
  const auto send = [&](std::size_t count) {
    const std::vector<PendingMessage> batch = run.outbox->take(count);
    for (const PendingMessage& pending : batch) {
      sent.push_back(pending.message.payload);
    }
    run.outbox->acknowledge(batch);
  };
  for (auto next = alerts.begin(); next != alerts.end(); next += 200) {
    run.add(MessageKind::alert, {next, next + 200});
    send(50);
  }
  CHECK(run.outbox->counters().waiting == 900);
  for (int round = 0; round < 10; ++round) {
    send(100);
  }
  CHECK(sent == alerts);
  CHECK(run.outbox->counters().waiting == 0);
}

TEST_CASE("without a disk a full outbox gives up telemetry first too") {
  Outbox outbox(tight);
  for (const MessageKind kind : {MessageKind::alert, MessageKind::telemetry}) {
    for (const std::string& payload : numbered("m", 150)) {
      outbox.add({.kind = kind, .payload = payload});
    }
  }
  const Losses lost = outbox.take_new_losses();
  CHECK(lost.telemetry >= 300 - tight / 300);
  CHECK(lost.total() == lost.telemetry);
  CHECK(outbox.counters().waiting == 300 - lost.total());
}

TEST_CASE("telemetry reaches the disk in batches, and is sent after alerts") {
  const test::ScratchFolder state;
  const StoredRun run(state.path());
  run.add(MessageKind::telemetry, numbered("t", telemetry_batch - 1));
  CHECK(on_disk(state / "spool.db").empty());
  run.add(MessageKind::telemetry, {"last"});
  CHECK(on_disk(state / "spool.db").size() == telemetry_batch);

  run.add(MessageKind::status, {"status"});
  run.add(MessageKind::alert, {"alert"});
  const Texts order = waiting(*run.outbox);
  CHECK(Texts{order.at(0), order.at(1), order.back()} == Texts{"status", "alert", "last"});
}

TEST_CASE("a full spool gives up telemetry, then statuses, then the oldest alerts") {
  const test::ScratchFolder state;
  const StoredRun run(state.path(), tight);
  run.add(MessageKind::alert, numbered("a", 20));
  run.add(MessageKind::status, numbered("s", 20));
  CHECK(run.outbox->counters().lost == 0);

  run.add(MessageKind::telemetry, numbered("t", 100));
  const Losses first = run.outbox->take_new_losses();
  CHECK(first.telemetry > 0);
  CHECK(first.total() == first.telemetry);

  const Texts flood = numbered("b", 1000);
  for (const std::string& payload : flood) {
    run.add(MessageKind::alert, {payload});
  }
  const Texts kept = waiting(*run.outbox);
  REQUIRE(kept.size() > 50);
  CHECK(kept == Texts(flood.end() - std::ssize(kept), flood.end()));
  CHECK(reported_losses(*run.outbox) ==
        Losses{.alerts = 1020 - kept.size(), .statuses = 20, .telemetry = 100});
  CHECK(fs::file_size(state / "spool.db") <= tight + 8192);
  CHECK(fs::file_size(state / "spool.db-wal") < 400'000);
}

TEST_CASE("a full spool keeps the newest alerts without a gap, however they are batched") {
  const test::ScratchFolder state;
  const StoredRun run(state.path(), tight);
  const Texts alerts = numbered("a", GENERATE(range(180U, 300U, 7U)));
  run.add(MessageKind::alert, {alerts.begin(), alerts.begin() + 50});
  run.add(MessageKind::alert, {alerts.begin() + 50, alerts.end()});
  const Texts kept = waiting(*run.outbox);
  CHECK(kept == Texts(alerts.end() - std::ssize(kept), alerts.end()));
}

TEST_CASE("a loss is reported once, even if the run that suffered it was killed") {
  const test::ScratchFolder state;
  std::uint64_t lost = 0;
  {
    const StoredRun run(state.path(), tight);
    run.add(MessageKind::alert, numbered("a", 500));
    lost = run.outbox->counters().lost;
    REQUIRE(lost > 0);
  }
  {
    const StoredRun second(state.path(), tight);
    CHECK(reported_losses(*second.outbox) == Losses{.alerts = lost});
    second.commit();
  }
  const StoredRun third(state.path(), tight);
  CHECK(reported_losses(*third.outbox) == Losses{});
  CHECK(waiting(*third.outbox).back() == "report");
}

TEST_CASE("a spool of format 1 opens") {
  const test::ScratchFolder state;
  Database::open(state / "spool.db").execute(test::contents("tests/app/state/spool_version_1.sql"));

  const StoredRun run(state.path());
  CHECK(run.directory->take_problems().empty());
  const Message status = run.outbox->take(1).at(0).message;
  CHECK(status.topic == "obdmon/van/status");
  CHECK(status.retained);
  CHECK(reported_losses(*run.outbox) == Losses{.alerts = 1, .statuses = 2, .telemetry = 3});
  CHECK(waiting(*run.outbox) == Texts{"status", "alert", "loss report", "report", "telemetry"});
}

TEST_CASE("a later release's spool is refused and left as it is") {
  const test::ScratchFolder state;
  {
    Database later = Database::open(state / "spool.db");
    later.execute("PRAGMA journal_mode = WAL; CREATE TABLE other (x); PRAGMA user_version = " +
                  std::to_string(spool_version + 1));
  }
  const Texts before{test::contents(state / "spool.db"), test::contents(state / "spool.db-wal")};
  CHECK_THROWS_WITH(StoredRun(state.path()), Contains("a later release"));
  CHECK(Texts{test::contents(state / "spool.db"), test::contents(state / "spool.db-wal")} ==
        before);
}

TEST_CASE("a file that is no spool is set aside, never over an earlier one") {
  const test::ScratchFolder state;
  for (const std::string number : {"1", "2"}) {
    const std::string junk = number + std::string(5000, 'x');
    std::ofstream(state / "spool.db") << junk;
    const StoredRun run(state.path());
    CHECK_THAT(run.directory->take_problems().at(0), Contains("spool.db.corrupt-" + number));
    CHECK(test::contents(state / ("spool.db.corrupt-" + number)) == junk);
    run.add(MessageKind::alert, {"a"});
    CHECK(on_disk(state / "spool.db") == Texts{"a"});
  }
}

TEST_CASE("a spool whose file is emptied is reported, and recovered from its log") {
  const test::ScratchFolder state;
  const test::ScratchFolder after_kill;
  const StoredRun killed(state.path());
  killed.add(MessageKind::alert, {"a", "b"});
  fs::copy(state.path(), after_kill.path());
  GENERATE(true, false) ? fs::resize_file(after_kill / "spool.db", 0)
                        : fs::resize_file(after_kill / "spool.db", 100);

  const StoredRun run(after_kill.path());
  CHECK_THAT(run.directory->take_problems().at(0), Contains("2 messages were recovered"));
  CHECK(waiting(*run.outbox) == Texts{"a", "b"});
}

TEST_CASE("alerts on both sides of a damaged page are recovered, in order") {
  const test::ScratchFolder state;
  const Texts alerts = numbered("a", 2000);
  StoredRun(state.path()).add(MessageKind::alert, alerts);
  std::optional<StoredRun> run;
  const bool while_running = GENERATE(true, false);
  if (while_running) {
    run.emplace(state.path());
  }
  const auto middle = test::contents(state / "spool.db").find("a500.") / 4096 * 4096;
  overwrite(state / "spool.db", static_cast<std::streamoff>(middle), std::string(4096, '\xFF'));
  if (!while_running) {
    run.emplace(state.path());
  }

  const Texts recovered = waiting(*run->outbox);
  CHECK_THAT(run->directory->take_problems().at(0), Contains("corrupt"));
  CHECK(recovered.size() < alerts.size());
  CHECK(recovered.size() > alerts.size() - 20);
  Texts expected = alerts;
  const std::set<std::string> present(recovered.begin(), recovered.end());
  std::erase_if(expected, [&](const std::string& alert) { return !present.contains(alert); });
  CHECK(recovered == expected);
}

TEST_CASE("on a full disk messages wait in memory, in order, and return to it when it has room") {
  const test::ScratchFolder state;
  const StoredRun run(state.path());
  run.add(MessageKind::alert, {"a", "b"});
  Texts while_full;
  {
    const test::FullDisk full(1);
    run.add(MessageKind::alert, {"c"});
    run.outbox->acknowledge(run.outbox->take(1));
    while_full = waiting(*run.outbox);
  }
  CHECK(while_full == Texts{"b", "c"});
  CHECK(run.outbox->counters().disk_failing);
  CHECK(run.directory->take_problems().size() == 1);

  run.add(MessageKind::alert, {"d"});
  CHECK(on_disk(state / "spool.db") == Texts{"a", "b"});
  run.directory->flush(patient.max_wait);
  CHECK(on_disk(state / "spool.db") == Texts{"b", "c", "d"});
  CHECK_FALSE(run.outbox->counters().disk_failing);
  // Those that are out with the server are not sent again for having moved.
  CHECK(run.outbox->take(16).size() == 1);
}

TEST_CASE("what an earlier run left is sent first, though the disk is full from the start") {
  const test::ScratchFolder state;
  StoredRun(state.path()).add(MessageKind::alert, {"old"});
  std::optional<StoredRun> run;
  Texts order;
  {
    const test::FullDisk full(1);
    run.emplace(state.path());
    run->add(MessageKind::alert, {"new"});
    order = waiting(*run->outbox);
  }
  CHECK(order == Texts{"old", "new"});
  run->directory->flush(patient.max_wait);
  CHECK(on_disk(state / "spool.db") == order);
}

}  // namespace
}  // namespace app::state
