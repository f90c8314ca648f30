#include "app/outputs/delivery/delivery.hpp"

#include <array>
#include <future>

#include <fcntl.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "app/outputs/delivery/file_writer.hpp"
#include "app/outputs/delivery/output_queue.hpp"
#include "app/records/lines.hpp"
#include "app/state/spool/database.hpp"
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

std::string read_until(const base::Descriptor& source, const std::string& part) {
  std::string text;
  std::array<char, 4096> block{};
  while (text.find(part) == std::string::npos) {
    const ssize_t size = ::read(source.get(), block.data(), block.size());
    REQUIRE(size > 0);
    text.append(block.data(), static_cast<std::size_t>(size));
  }
  return text;
}

std::uint64_t metric(const Delivery& delivery, const std::string& name) {
  const std::vector<Metric> metrics = delivery.metrics();
  const auto found = std::ranges::find(metrics, name, &Metric::name);
  REQUIRE(found != metrics.end());
  return found->value;
}

/// No busy machine passes for a stalled disk.
DeliverySettings stored_in(const test::ScratchFolder& folder) {
  return {.state_directory = folder.path(), .disk_timing = {.max_wait = std::chrono::minutes(5)}};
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
  const DeliverySettings settings = stored_in(state);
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
    Delivery delivery(stored_in(state), context);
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
    const app::state::Database spool = app::state::Database::open(spool_);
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
  Delivery delivery(stored_in(state), context);
  for (std::size_t number = 0; number < 50; ++number) {
    delivery.publish(alert(number));
  }
  delivery.finish();
  CHECK(page.found == 50);
}

TEST_CASE_METHOD(Pipe, "a memory follows what was published at once, and outlives the run") {
  const test::ScratchFolder state;
  const Memory km{.streams = {{.key = "km", .type = "Float64", .value = {7.0}}}};
  Alert early{.envelope = {.vehicle = "unknown"}, .rule = "hot"};
  {
    Delivery delivery(stored_in(state), context);
    delivery.keep("unknown", km);
    delivery.publish({.body = early});
    delivery.name_vehicle("van");
    CHECK(delivery.restored("van")->alerts.size() == 1);
    CHECK(delivery.restored("unknown")->empty());
  }
  Delivery delivery(stored_in(state), context);
  CHECK(delivery.restored("van")->streams == km.streams);
  CHECK(delivery.restored("van")->alerts.at(0).vehicle == "unknown");
  early.state = AlertState::cleared;
  delivery.publish({.body = early});
  CHECK(delivery.restored("van")->alerts.empty());
  CHECK(delivery.remembered_vehicle() == "van");
  CHECK_FALSE(Delivery({}, context).restored("van"));
}

/// A webhook on loopback that takes one request a connection.
class LoopbackWebhook {
 public:
  LoopbackWebhook() {
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    auto* const any = reinterpret_cast<sockaddr*>(&address);
    REQUIRE(::bind(listener_.get(), any, size) == 0);
    REQUIRE(::listen(listener_.get(), 1) == 0);
    ::getsockname(listener_.get(), any, &size);
    server.port = ntohs(address.sin_port);
  }

  /// Answers requests up to the one that has this text.
  void serve_until(const std::string& text) const {
    for (std::string request; request.find(text) == std::string::npos;) {
      const base::Descriptor client(::accept(listener_.get(), nullptr, nullptr));
      request = read_until(client, "}");
      REQUIRE_FALSE(base::write_all(client.get(), "HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n"));
    }
  }

  fleet::HttpServer server{.host = "127.0.0.1", .target = "/"};

 private:
  base::Descriptor listener_{::socket(AF_INET, SOCK_STREAM, 0)};
};

TEST_CASE_METHOD(Pipe, "alerts reach stdout and a server while the disk is stalled") {
  const test::ScratchFolder state;
  std::optional<LoopbackWebhook> webhook(std::in_place);
  auto delivery = std::make_unique<Delivery>(
      DeliverySettings{.state_directory = state.path(),
                       .disk_timing = {.max_wait = std::chrono::seconds(0)},
                       .fleet = {.servers = {webhook->server}}},
      context);
  // A pipe without a reader takes no write, and refuses none.
  const fs::path stuck = state / "memory.recent";
  REQUIRE(::mkfifo(stuck.c_str(), 0600) == 0);
  for (std::size_t number = 0; number < 20; ++number) {
    delivery->publish(alert(number));
  }
  webhook->serve_until(to_json(alert(19)));
  CHECK(occurrences(read_until(reader, line(alert(19))), R"("type":"alert")") == 20);
  CHECK(metric(*delivery, "webhook_spool_failing") == 1);

  const base::Descriptor freed(::open(stuck.c_str(), O_RDWR));
  fs::remove(stuck);
  webhook.reset();
  delivery.reset();
  CHECK(Delivery(stored_in(state), context).restored("van")->alerts.size() == 1);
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
