#pragma once

#include <optional>
#include <string>

#include "app/commands/scan/findings.hpp"
#include "core/base/descriptor.hpp"
#include "obd/transcript/transcript.hpp"

namespace app::scan {

/// The file of `scan --report`: the versions, the findings and the dialogue, without the VIN.
class Report {
 public:
  /// `version` is obdmon's, and `link` says how the car is reached. Throws std::runtime_error if
  /// the file cannot be written, or is there already and is no report.
  Report(std::string path, std::string version, std::string link);

  /// Past what a report may hold, the dialogue is cut off.
  void add(const obd::WireEntry& entry);
  /// Throws std::runtime_error.
  void write(Findings findings) const;

 private:
  std::string path_;
  std::string version_;
  std::string link_;
  base::Descriptor file_;
  obd::Transcript dialogue_;
  std::size_t dialogue_bytes_ = 0;
};

/// The dialogue in a report; nothing for a file of another kind. Throws TextError.
std::optional<obd::Transcript> read_report(const std::string& path);

}  // namespace app::scan
