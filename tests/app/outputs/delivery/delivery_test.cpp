#include "app/outputs/delivery/delivery.hpp"

#include <array>
#include <future>

#include "app/outputs/delivery/file_writer.hpp"
#include "app/outputs/delivery/output_queue.hpp"
#include "app/outputs/fleet/spool/spool.hpp"
#include "app/records/lines.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/full_disk.hpp"
#include "tests/support/scratch_folder.hpp"

namespace app {
namespace {

namespace fs = std::filesystem;
using Catch::Contains;

Record alert(std::size_t number) {
  return {.body = Alert{.envelope = {.id = std::to_string(number), .vehicle = "van"}}};
}

Record reading() {
  return {.body = Update{.stream = "speed", .value = {1.0}}};
}

std::string line(const Record& record) {
  return to_json(record) + '\n';
}

std::size_t occurrences(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) {
    ++count;
  }
  return count;
}

std::uint64_t metric(const Delivery& delivery, const std::string& name) {
  const std::vector<Metric> metrics = delivery.metrics();
  const auto found = std::ranges::find(metrics, name, &Metric::name);
  REQUIRE(found != metrics.end());
  return found->value;
}

/// Stands in for stdout.
class Pipe {
 public:
  Pipe() {
    std::signal(SIGPIPE, SIG_IGN);
    std::array<int, 2> ends{};
    REQUIRE(::pipe(ends.data()) == 0);
    reader = base::Descriptor(ends[0]);
    writer_ = base::Descriptor(ends[1]);
    context.stdout_descriptor = ends[1];
    context.emitted.add(RecordKind::value);
  }

  void start_reading() {
    text_ = std::async(std::launch::async, [this] {
      std::string text;
      std::array<char, 4096> block{};
      for (ssize_t size = 0; (size = ::read(reader.get(), block.data(), block.size())) > 0;) {
        text.append(block.data(), static_cast<std::size_t>(size));
      }
      return text;
    });
  }

  std::string all_read() {
    writer_ = {};
    return text_.get();
  }

  base::Descriptor reader;
  DeliveryContext context;

 private:
  std::future<std::string> text_;
  base::Descriptor writer_;
};

/// Stuck in its first write until the test lets go.
class StuckWriter : public Writer {
 public:
  std::size_t write(std::span<const Record> records) override {
    if (written.empty()) {
      stuck.set_value();
      released.get_future().wait();
    }
    for (const Record& record : records) {
      written += line(record);
    }
    return records.size();
  }

  std::promise<void> stuck;
  std::promise<void> released;
  std::string written;
};

TEST_CASE("behind a stuck writer readings are dropped before alerts, and the loss is reported") {
  auto owned = std::make_unique<StuckWriter>();
  StuckWriter& writer = *owned;
  const RecordKinds kinds{RecordKind::alert, RecordKind::status, RecordKind::value};
  const auto queue = std::make_shared<OutputQueue>(
      OutputQueue::Settings{"the test", kinds, {}, std::chrono::minutes(1)}, std::move(owned),
      std::make_shared<fleet::StatusFactory>());
  queue->publish(reading());
  writer.stuck.get_future().wait();

  for (std::size_t count = 0; count < max_queued_readings; ++count) {
    queue->publish(reading());
  }
  CHECK(queue->dropped() == 0);
  queue->publish(reading());
  CHECK(queue->dropped() == 1);

  const std::size_t room = max_queued_records - max_queued_readings;
  for (std::size_t number = 0; number < room; ++number) {
    queue->publish(alert(number));
  }
  CHECK(queue->dropped() == 1);
  queue->publish(alert(room));
  CHECK(queue->dropped() == 2);

  writer.released.set_value();
  queue->finish();
  CHECK(occurrences(writer.written, R"("type":"alert")") == room);
  CHECK(occurrences(writer.written, "lost 2 records") == 1);
}

TEST_CASE_METHOD(Pipe, "a reader that comes late gets every alert, in order") {
  context.backpressure.lossless = GENERATE(true, false);
  const std::size_t count = context.backpressure.lossless ? 2 * max_queued_records : 2000;
  std::string expected;
  auto delivery = std::make_unique<Delivery>(DeliverySettings{}, context);
  if (context.backpressure.lossless) {
    start_reading();
  }
  for (std::size_t number = 0; number < count; ++number) {
    delivery->publish(alert(number));
    expected += line(alert(number));
  }
  if (!context.backpressure.lossless) {
    start_reading();
  }
  delivery.reset();
  CHECK((all_read() == expected));
}

TEST_CASE_METHOD(Pipe, "a stop does not wait for a reader that never reads, nor skip the spool") {
  const test::ScratchFolder state;
  const DeliverySettings settings{.fleet = {.state_directory = state.path()}};
  auto delivery = std::make_unique<Delivery>(settings, context);
  for (std::size_t number = 0; number < 2000; ++number) {
    delivery->publish(alert(number));
  }
  delivery->finish();
  CHECK(metric(*delivery, "stdout_dropped_total") > 0);
  CHECK(metric(*delivery, "spool_waiting") == 2000);
  CHECK(delivery->remembered_vehicle() == "van");

  delivery.reset();
  start_reading();
  CHECK_THAT(all_read(), Catch::EndsWith("}\n"));
}

TEST_CASE_METHOD(Pipe, "a closed stdout is noticed without a write, and told once") {
  std::promise<void> told;
  context.on_stdout_closed = [&] {
    told.set_value();
  };
  Delivery delivery({}, context);
  CHECK_FALSE(delivery.stdout_closed());
  reader = {};
  REQUIRE(told.get_future().wait_for(std::chrono::minutes(1)) == std::future_status::ready);
  CHECK(delivery.stdout_closed());
  delivery.publish(alert(1));
  delivery.finish();
  CHECK(metric(delivery, "stdout_dropped_total") == 0);
}

TEST_CASE_METHOD(Pipe, "readings that need no spool keep their place among the alerts") {
  const test::ScratchFolder state;
  std::string expected;
  start_reading();
  {
    Delivery delivery({.fleet = {.state_directory = state.path()}}, context);
    for (std::size_t number = 0; number < 200; ++number) {
      const Record record = number % 10 == 5 ? alert(number) : reading();
      delivery.publish(record);
      expected += line(record);
    }
  }
  CHECK((all_read() == expected));
}

/// Looks into the spool whenever it is shown a record.
class Inspector : public Sink {
 public:
  explicit Inspector(fs::path spool) : spool_(std::move(spool)) {}

  RecordKinds wanted() const override { return {RecordKind::alert}; }
  void publish(const Record& record) override {
    const fleet::Database spool = fleet::Database::open(spool_);
    const std::string payload = to_json(record);
    found += spool.prepare("SELECT 1 FROM messages WHERE payload = ?").with(payload).step() ? 1 : 0;
  }

  int found = 0;

 private:
  fs::path spool_;
};

TEST_CASE_METHOD(Pipe, "nobody sees an alert before it is committed") {
  const test::ScratchFolder state;
  Inspector page(state / "spool.db");
  context.page = &page;
  Delivery delivery({.fleet = {.state_directory = state.path()}}, context);
  for (std::size_t number = 0; number < 50; ++number) {
    delivery.publish(alert(number));
  }
  delivery.finish();
  CHECK(page.found == 50);
}

std::size_t write_one(FileWriter& file, const Record& record) {
  return file.write({&record, 1});
}

TEST_CASE("the output file rotates between lines and keeps the newest") {
  const test::ScratchFolder folder;
  const unsigned rotations = GENERATE(0U, 2U);
  const std::size_t two_lines = 2 * line(alert(0)).size();
  FileWriter file({.path = folder / "out", .max_bytes = two_lines, .rotations = rotations});
  for (std::size_t number = 0; number < 9; ++number) {
    write_one(file, alert(number));
  }
  CHECK(test::contents(folder / "out") == line(alert(8)));
  CHECK(std::cmp_equal(std::distance(fs::directory_iterator(folder.path()), {}), 1 + rotations));
  if (rotations > 0) {
    CHECK(test::contents(folder / "out.1") == line(alert(6)) + line(alert(7)));
    CHECK(test::contents(folder / "out.2") == line(alert(4)) + line(alert(5)));
  }
}

TEST_CASE("the output file holds whole lines through a power cut, a full disk and its removal") {
  const test::ScratchFolder folder;
  std::ofstream(folder / "out") << "{\"cut";
  FileWriter file({.path = folder / "out"});
  write_one(file, alert(1));
  std::size_t written_when_full = 0;
  {
    const test::FullDisk full(fs::file_size(folder / "out") + 10);
    written_when_full = write_one(file, alert(2));
  }
  CHECK(written_when_full == 0);
  write_one(file, alert(3));
  CHECK(test::contents(folder / "out") == "{\"cut\n" + line(alert(1)) + line(alert(3)));

  fs::remove(folder / "out");
  write_one(file, alert(4));
  CHECK(test::contents(folder / "out") == line(alert(4)));
}

TEST_CASE("records go to the new file that logrotate puts in the output file's place") {
  const test::ScratchFolder folder;
  FileWriter file({.path = folder / "out"});
  write_one(file, alert(1));
  fs::rename(folder / "out", folder / "old");
  std::ofstream(folder / "out").close();
  write_one(file, alert(2));
  CHECK(test::contents(folder / "old") == line(alert(1)));
  CHECK(test::contents(folder / "out") == line(alert(2)));
}

TEST_CASE("an output path that cannot name a file is refused") {
  const test::ScratchFolder folder;
  CHECK_THROWS_WITH(FileWriter({.path = folder / "missing/out"}), Contains("No such file"));
  CHECK_THROWS_WITH(FileWriter({.path = folder.path()}), Contains("Is a directory"));
}

}  // namespace
}  // namespace app
