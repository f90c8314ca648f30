#include "app/outputs/fleet/http/service.hpp"
#include "app/records/lines.hpp"

namespace app::fleet {
namespace {

class Webhook final : public Service {
 public:
  Traits traits() const override {
    return {"webhook", "the webhook", {RecordKind::alert, RecordKind::status, RecordKind::trip}};
  }

  Post report(const Record& record) const override {
    return {.headers = {{"Content-Type", "application/json"},
                        {"Idempotency-Key", record.envelope()->id}},
            .body = to_json(record)};
  }

  std::optional<Post> accept(const Record& record, const Envelope& /*stamp*/) override {
    return record.envelope() != nullptr ? std::optional(report(record)) : std::nullopt;
  }
};

}  // namespace

std::unique_ptr<Service> make_webhook() {
  return std::make_unique<Webhook>();
}

}  // namespace app::fleet
