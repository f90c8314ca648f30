#include "app/state/state_directory.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include "stored_run.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/full_disk.hpp"

namespace app::state {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using Catch::Contains;

void spin_until(const std::function<bool()>& is_done) {
  while (!is_done()) {
    std::this_thread::yield();
  }
}

/// Gives the outboxes an alert, and the memory its record.
void raise_in(const StoredRun& run, std::initializer_list<Outbox*> outboxes) {
  run.directory->note(alert(AlertState::raised, "van"), [&] {
    for (Outbox* outbox : outboxes) {
      outbox->add({.kind = MessageKind::alert, .payload = "raised"});
    }
  });
}

/// What a run that is killed now leaves behind.
void copy_files(const fs::path& from, const fs::path& to) {
  for (const fs::directory_entry& file : fs::directory_iterator(from)) {
    if (file.is_regular_file()) {
      fs::copy(file, to);
    }
  }
}

/// Until it goes, a write of the file never returns.
class StuckFile {
 public:
  explicit StuckFile(fs::path path) : path_(std::move(path)) {
    fs::remove(path_);
    REQUIRE(::mkfifo(path_.c_str(), 0600) == 0);
  }

  /// The result must outlive the write.
  base::Descriptor free() const {
    base::Descriptor reader(::open(path_.c_str(), O_RDWR | O_CLOEXEC));
    fs::remove(path_);
    return reader;
  }

 private:
  fs::path path_;
};

TEST_CASE("the memories and the last vehicle outlive a run, whatever bytes an id has") {
  const test::ScratchFolder state;
  const std::string odd =
      "S\xFC"
      "d\n";
  {
    const StoredRun run(state.path());
    CHECK_FALSE(run.directory->remembered_vehicle());
    run.directory->keep("van", with_km(7));
    run.directory->note(alert(AlertState::raised, odd), [] {});
    run.directory->flush(patient.max_wait);
  }
  const StoredRun next(state.path());
  CHECK(next.directory->remembered_vehicle() == odd);
  CHECK(next.directory->recall("van").streams == with_km(7).streams);
  CHECK(next.directory->recall("van").alerts.empty());
  CHECK(next.directory->recall(odd).alerts.at(0).vehicle == odd);
}

TEST_CASE("an alert that the spools got, but the memory did not, is in neither after a kill") {
  const test::ScratchFolder state;
  const test::ScratchFolder before_commit;
  const test::ScratchFolder after_commit;
  {
    const StoredRun earlier(state.path());
    earlier.directory->open_outbox("spool-webhook.db", roomy);
    earlier.add(MessageKind::alert, {"earlier"});
  }
  {
    const StoredRun run(state.path(), roomy, {.max_wait = 0s});
    const auto webhook = run.directory->open_outbox("spool-webhook.db", roomy);
    const StuckFile memory(state / "memory.recent");
    raise_in(run, {run.outbox.get(), webhook.get()});
    run.commit();
    spin_until([&] { return on_disk(state / "spool.db").size() == 2; });
    CHECK(on_disk(state / "spool-webhook.db") == Texts{"raised"});
    copy_files(state.path(), before_commit.path());

    const base::Descriptor reader = memory.free();
    run.directory->flush(patient.max_wait);
    copy_files(state.path(), after_commit.path());
  }
  // The second start shows that the first has not only hidden the alert.
  for (int start = 0; start < 2; ++start) {
    const StoredRun cut(before_commit.path());
    CHECK(waiting(*cut.directory->open_outbox("spool-webhook.db", roomy)).empty());
    CHECK(waiting(*cut.outbox).front() == "earlier");
    CHECK(std::ranges::count(waiting(*cut.outbox), "raised") == 0);
    CHECK(cut.directory->recall("van").alerts.empty());
    cut.add(MessageKind::alert, {"later"});
  }
  const StoredRun whole(after_commit.path());
  CHECK(waiting(*whole.directory->open_outbox("spool-webhook.db", roomy)) == Texts{"raised"});
  CHECK(waiting(*whole.outbox) == Texts{"earlier", "raised"});
  CHECK(whole.directory->recall("van").alerts.size() == 1);
}

TEST_CASE("a stalled disk is reported once, holds up no sender, and gets all when it answers") {
  const test::ScratchFolder state;
  StoredRun(state.path()).add(MessageKind::alert, {"earlier"});
  const StoredRun run(state.path(), roomy, {.max_wait = 0s});
  const StuckFile memory(state / "memory.recent");
  raise_in(run, {run.outbox.get()});
  run.commit();
  run.add(MessageKind::alert, {"a", "b"});

  const Texts problems = run.directory->take_problems();
  CHECK(problems.size() == 1);
  CHECK_THAT(problems.at(0), Contains("the disk does not answer"));
  CHECK(run.outbox->counters().disk_failing);
  run.outbox->acknowledge(run.outbox->take(3));
  CHECK(waiting(*run.outbox) == Texts{"b"});

  const base::Descriptor reader = memory.free();
  run.directory->flush(patient.max_wait);
  CHECK(on_disk(state / "spool.db") == Texts{"b"});
  CHECK_FALSE(run.outbox->counters().disk_failing);
}

TEST_CASE("an alert and its memory move to a disk that has room again, with no further record") {
  const test::ScratchFolder state;
  const test::ScratchFolder after_kill;
  const StoredRun run(state.path(), roomy, {.max_wait = patient.max_wait, .retry_delay = 0s});
  {
    const test::FullDisk full(1);
    raise_in(run, {run.outbox.get()});
    run.commit();
  }
  CHECK_THAT(run.directory->take_problems().at(0), Contains("cannot write"));
  spin_until([&] { return !run.outbox->counters().disk_failing; });

  copy_files(state.path(), after_kill.path());
  const StoredRun next(after_kill.path());
  CHECK(waiting(*next.outbox) == Texts{"raised"});
  CHECK(next.directory->recall("van").alerts.size() == 1);
}

TEST_CASE("a corrupt memory costs the spool no alert") {
  const test::ScratchFolder state;
  {
    const StoredRun run(state.path());
    run.add(MessageKind::alert, {"a"});
    const std::string behind = test::contents(state / "memory.recent");
    run.add(MessageKind::alert, {"b"});
    std::ofstream(state / "memory.recent") << behind;
    std::ofstream(state / "memory") << "junk";
  }
  CHECK(waiting(*StoredRun(state.path()).outbox) == Texts{"a", "b"});
}

TEST_CASE("the state directory of commit 0c47ad8 opens whole, and goes on in the present format") {
  const test::ScratchFolder state;
  const std::string vin = "1SMBDM0N8R0000001";
  fs::copy("tests/released/0c47ad8/state", state.path());
  for (int start = 0; start < 2; ++start) {
    const StoredRun run(state.path());
    CHECK(waiting(*run.outbox).size() == 3);
    CHECK(waiting(*run.directory->open_outbox("spool-webhook.db", roomy)).size() == 3);
    CHECK(waiting(*run.directory->open_outbox("spool-ntfy.db", roomy)).size() == 1);
    CHECK(waiting(*run.directory->open_outbox("spool-traccar.db", roomy)).size() == 2);
    CHECK(run.directory->remembered_vehicle() == vin);
    CHECK(run.directory->recall("another").empty());

    const Memory memory = run.directory->recall(vin);
    CHECK(memory.streams.at(0).value == Value{2.2247211802666516});
    CHECK(memory.alerts.at(0).rule == "hot");
    CHECK(memory.alerts.at(0).vehicle == vin);
    CHECK(memory.trips.at(0).id == "8a36d67c44246759-trip-1758");
    run.commit();
    CHECK(run.directory->take_problems().empty());
    CHECK_THAT(test::contents(state / "memory"), Catch::StartsWith("obdmon-memory 2 "));
  }
}

TEST_CASE("a memory of version 1 with no vehicle beside it is the unknown vehicle's") {
  const test::ScratchFolder state;
  fs::copy("tests/released/0c47ad8/state/memory", state.path());
  const StoredRun run(state.path());
  CHECK_FALSE(run.directory->remembered_vehicle());
  CHECK(run.directory->recall("unknown").alerts.at(0).vehicle == "unknown");
}

TEST_CASE("a state directory serves one run at a time") {
  const test::ScratchFolder state;
  const StoredRun first(state.path());
  CHECK_THROWS_WITH(StoredRun(state.path()), Contains("in use by another obdmon"));
}

TEST_CASE("a state directory may have any name") {
  const test::ScratchFolder parent;
  const fs::path state = parent / "serial:-dev-obd\\x2d1 ?#%41";
  const StoredRun run(state);
  run.add(MessageKind::alert, {"a"});
  CHECK(run.directory->take_problems().empty());
  CHECK(fs::exists(state / "spool.db"));
}

}  // namespace
}  // namespace app::state
