#include "app/commands/scan/report.hpp"

#include <algorithm>
#include <filesystem>
#include <stdexcept>
#include <tuple>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/utsname.h>

#include "app/platform/text/line_reader.hpp"
#include "app/platform/text/text_file.hpp"
#include "core/base/text.hpp"
#include "obd/transcript/vin_blanking.hpp"

namespace app::scan {
namespace {

/// Leaves room for the findings.
constexpr std::size_t max_dialogue_bytes = obd::max_report_bytes - 500'000;

/// Of any format, so that a later one is refused by name. A pipe is not looked into.
bool is_report(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) {
    return false;
  }
  LineReader lines{TextSource(path)};
  std::string_view first;
  return lines.next(first) &&
         first.starts_with(obd::report_heading.substr(0, obd::report_heading.find(',')));
}

std::string system_version() {
  utsname system{};
  ::uname(&system);
  return fmt::format("{} {} on {}", system.sysname, system.release, system.machine);
}

std::string as_remarks(std::string_view text) {
  std::string remarks;
  for (const std::string_view line : base::split(text, "\r\n")) {
    remarks += fmt::format("# {}\n", line);
  }
  return remarks;
}

void blank(std::string& vin) {
  std::ranges::fill(vin, 'X');
}

std::runtime_error cannot_write(const std::string& path, const std::string& cause) {
  return std::runtime_error(fmt::format("cannot write the report {}: {}", path, cause));
}

}  // namespace

Report::Report(std::string path, std::string version, std::string link)
    : path_(std::move(path)), version_(std::move(version)), link_(std::move(link)) {
  std::error_code error;
  if (std::filesystem::file_size(path_, error) > 0 && !error && !is_report(path_)) {
    throw cannot_write(path_, "that is another kind of file; choose a new name");
  }
  file_ = base::Descriptor(::open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
  if (!file_.is_open()) {
    throw cannot_write(path_, std::generic_category().message(errno));
  }
}

void Report::add(const obd::WireEntry& entry) {
  // A car's own traffic is left out in the end, and must not take the room of the dialogue.
  const auto frame = frame_of(entry);
  if (frame && !obd::is_request(frame->id) && !obd::is_reply(frame->id)) {
    return;
  }
  dialogue_bytes_ += to_line(entry).size();
  if (dialogue_bytes_ <= max_dialogue_bytes) {
    dialogue_.push_back(entry);
  }
}

void Report::write(Findings findings) const {
  obd::Survey& survey = findings.survey;
  if (survey.car) {
    blank(survey.car->vin);
  }
  if (survey.vehicle) {
    blank(survey.vehicle->vin);
  }
  std::string remarks = fmt::format("{}, {}, through {}\n", version_, system_version(), link_);
  remarks += survey.failure.empty() ? "" : "The scan has failed: " + survey.failure + '\n';
  remarks += survey.adapter.empty() ? "" : to_text(findings);
  remarks +=
      "Each character of the VIN is replaced by X. `obdmon scan --source sim:FILE` plays this.\n";
  remarks += dialogue_bytes_ > max_dialogue_bytes ? "The dialogue is cut off at its limit.\n" : "";

  std::string text = fmt::format("{}\n{}", obd::report_heading, as_remarks(remarks));
  for (const obd::WireEntry& entry : obd::without_vin(dialogue_)) {
    text += to_line(entry);
  }
  // This fails for a pipe or a terminal, which has nothing to drop.
  std::ignore = ::ftruncate(file_.get(), 0);
  if (const std::error_code error = base::write_all(file_.get(), text)) {
    throw cannot_write(path_, error.message());
  }
}

std::optional<obd::Transcript> read_report(const std::string& path) {
  if (!is_report(path)) {
    return std::nullopt;
  }
  try {
    return obd::parse_report(read_text_file(path, obd::max_report_bytes));
  } catch (const obd::ReportError& error) {
    throw TextError(fmt::format("{}:{}", path, error.what()));
  }
}

}  // namespace app::scan
