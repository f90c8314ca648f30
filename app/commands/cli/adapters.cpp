#include "obd/link/adapters.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "app/commands/cli/commands.hpp"
#include "app/commands/cli/terminal/print.hpp"
#include "app/commands/cli/terminal/text_table.hpp"
#include "app/options/arguments/parsers.hpp"
#include "app/records/json_text.hpp"
#include "core/base/text.hpp"

namespace app::cli {
namespace {

using obd::AdapterCandidate;

constexpr std::chrono::seconds usual_search{10};

const Flag all_devices_option{"--all", "Also list the devices that do not look like adapters"};
const Flag adapters_as_json_option{"--json", "One JSON object a line"};
const Single<std::optional<base::Time>> search_option{
    "--search", "Look for Bluetooth devices this long (default 10s), or list only those known",
    "TIME|never",
    word_or("never", time_within(std::chrono::seconds(1), std::chrono::minutes(5),
                                 "must be from 1s to 5min"))};

std::string candidates_as_json(const std::vector<AdapterCandidate>& candidates) {
  constexpr std::array kinds{"serial", "can", "bluetooth", "ble"};
  std::string lines;
  for (const auto& [kind, source, description, is_likely] : candidates) {
    lines += fmt::format(R"({{"source":{},"kind":"{}","description":{},"likely":{}}})",
                         json::quoted(source), kinds.at(static_cast<std::size_t>(kind)),
                         json::quoted(description), is_likely);
    lines += '\n';
  }
  return lines;
}

std::string candidates_as_text(const std::vector<AdapterCandidate>& candidates) {
  if (candidates.empty()) {
    return "No adapter was found. Most need the car's power, so plug it in and switch the ignition "
           "on.\n"
           "A Wi-Fi adapter is never listed: join its network, and try --source "
           "tcp:192.168.0.10:35000.\n";
  }
  std::vector<std::vector<std::string>> rows;
  rows.reserve(candidates.size());
  for (const AdapterCandidate& candidate : candidates) {
    rows.push_back({"--source " + candidate.source, base::on_one_line(candidate.description)});
  }
  return text_table(rows, Alignment::left);
}

ExitStatus list_adapters(const Arguments& arguments) {
  const base::Time search = arguments[search_option].value_or(usual_search).value_or(base::Time());
  const obd::bluetooth::Nearby nearby = obd::bluetooth::search_nearby(search);
  if (!nearby.trouble.empty()) {
    spdlog::info("Bluetooth was not searched: {}", nearby.trouble);
  }
  std::vector<AdapterCandidate> candidates = obd::wired_candidates();
  std::ranges::move(obd::wireless_candidates(nearby.devices), std::back_inserter(candidates));
  const auto is_hidden = [&](const AdapterCandidate& candidate) {
    return !candidate.is_likely && !arguments[all_devices_option];
  };
  if (const std::size_t hidden = std::erase_if(candidates, is_hidden); hidden > 0) {
    spdlog::info("--all also lists what does not look like an adapter ({} here)", hidden);
  }
  print(arguments[adapters_as_json_option] ? candidates_as_json(candidates)
                                           : candidates_as_text(candidates));
  return ExitStatus::done;
}

}  // namespace

Command adapters_command() {
  return {
      .name = "adapters",
      .summary = "List the serial ports, CAN interfaces and Bluetooth devices that may be adapters",
      .options = {all_devices_option, search_option, adapters_as_json_option},
      .examples = {"obdmon adapters", "obdmon adapters --all --search never"},
      .notes = "It opens no port and connects to no device.",
      .run = list_adapters};
}

}  // namespace app::cli
