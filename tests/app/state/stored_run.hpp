#pragma once

#include "app/state/state_directory.hpp"
#include "tests/support/scratch_folder.hpp"

namespace app::state {

using Texts = std::vector<std::string>;

constexpr std::uint64_t roomy = 16'000'000;
/// No busy machine passes for a stalled disk, and a failing one is tried again only when asked.
constexpr DiskTiming patient{.max_wait = std::chrono::minutes(5),
                             .retry_delay = std::chrono::hours(1)};

inline Record alert(AlertState state, const std::string& vehicle, const std::string& rule = "hot") {
  return {.body = Alert{.envelope = {.vehicle = vehicle}, .state = state, .rule = rule}};
}

inline Memory with_km(double km) {
  return {.streams = {{.key = "km", .type = "Float64", .value = {km}}}};
}

/// The payloads that a new connection would be sent.
inline Texts waiting(Outbox& outbox) {
  outbox.rewind();
  Texts payloads;
  for (const PendingMessage& pending : outbox.take(1'000'000)) {
    payloads.push_back(pending.message.payload);
  }
  return payloads;
}

/// The payloads in a spool's file.
inline Texts on_disk(const std::filesystem::path& file) {
  const Database database = Database::open(file);
  Texts payloads;
  for (Statement rows = database.prepare("SELECT payload FROM messages ORDER BY sequence");
       rows.step();) {
    payloads.push_back(rows.text(0));
  }
  return payloads;
}

/// One run's use of a state directory, with one server.
struct StoredRun {
  explicit StoredRun(const std::filesystem::path& folder, std::uint64_t max_bytes = roomy,
                     DiskTiming timing = patient)
      : directory(StateDirectory::open(folder, timing)),
        outbox(directory->open_outbox("spool.db", max_bytes)) {}

  void add(MessageKind kind, const Texts& payloads) const {
    for (const std::string& payload : payloads) {
      outbox->add({.kind = kind, .topic = "topic", .payload = payload});
    }
    commit();
  }

  void commit() const {
    outbox->seal();
    directory->commit();
    outbox->release();
  }

  std::shared_ptr<StateDirectory> directory;
  std::shared_ptr<Outbox> outbox;
};

}  // namespace app::state
