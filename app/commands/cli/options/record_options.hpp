#pragma once

#include "app/commands/cli/command.hpp"
#include "app/pipeline/alerts/alert_engine.hpp"
#include "app/records/lines.hpp"

/// The options that `run` and `replay` share for what they report.
namespace app::cli {

struct RecordSettings {
  RecordKinds emitted{RecordKind::alert, RecordKind::status};
  LineFormat format = nullptr;
  std::optional<std::string> vehicle;
  bool fail_on_alert = false;
  AlertOptions alerting;

  ExitStatus exit_status(const Findings& findings) const;
};

extern const Single<std::uint64_t> instance_cap_option;
std::size_t read_instance_cap(const Arguments& arguments);

/// --emit, --format, --vehicle, --fail-on-alert and --max-instances
Options record_options();
RecordSettings read_record_settings(const Arguments& arguments);

/// For EnvelopeStamper::Options::run, where the same command must give the same bytes again.
/// `input` holds the options that say where the values come from.
std::uint64_t reproducible_run(const Arguments& arguments, const Rules& rules,
                               const Options& input);

}  // namespace app::cli
