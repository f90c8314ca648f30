#include "obd/elm327/fatal_commands.hpp"

#include <utility>

namespace obd::elm327 {
namespace {

constexpr auto reset_command = "ATZ";
constexpr unsigned losses_until_fatal = 2;
/// After a connection that has lasted this long, every command gets another chance.
constexpr unsigned requests_until_forgiven = 1000;

}  // namespace

bool FatalCommands::contains(const std::string& command) const {
  const auto found = losses_.find(command);
  return found != losses_.end() && found->second >= losses_until_fatal;
}

void FatalCommands::note_answer(const std::string& command) {
  if (command != reset_command && !contains(command)) {
    losses_.erase(command);
  }
}

void FatalCommands::note_loss(const std::string& command) {
  if (std::exchange(requests_done_, 0) >= requests_until_forgiven) {
    for (auto& [other, losses] : losses_) {
      losses = losses_until_fatal - 1;
    }
  }
  if (std::exchange(reset_suspected_, false) && command != reset_command) {
    ++losses_[reset_command];
  }
  if (!command.empty()) {
    ++losses_[command];
  }
}

void FatalCommands::note_request_done() {
  requests_done_ += requests_done_ < requests_until_forgiven ? 1 : 0;
  if (std::exchange(reset_suspected_, false)) {
    losses_.erase(reset_command);
  }
}

}  // namespace obd::elm327
