#include "obd/sim/report/reported_adapter.hpp"

#include <utility>

namespace obd::sim {
namespace {

using namespace std::chrono_literals;
using Kind = WireEntry::Kind;

constexpr std::size_t longest_command = 64;

/// Letter case, spaces and line ends do not count.
std::string as_command(std::string_view typed) {
  std::string command;
  for (const char letter : typed) {
    if (letter > ' ') {
      command += letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
    }
  }
  return command;
}

}  // namespace

ReportedAdapter::ReportedAdapter(const Transcript& report) {
  Response* response = nullptr;
  Time asked{};
  for (const WireEntry& entry : report) {
    if (entry.kind == Kind::sent) {
      response = &responses_[as_command(entry.bytes)].add();
      asked = entry.time;
    } else if (response != nullptr) {
      response->push_back({entry.time - asked, entry.kind, entry.bytes});
    }
  }
}

bool ReportedAdapter::connect(Time now) {
  if (hung_up(now)) {
    hangs_up_at_.reset();
    line_ = SerialLine(0);
  }
  return true;
}

void ReportedAdapter::receive(std::string_view bytes, Time now) {
  for (const char byte : bytes) {
    if (byte != '\r') {
      typed_.append(typed_.size() < longest_command ? 1 : 0, byte);
      continue;
    }
    const std::string command = as_command(std::exchange(typed_, ""));
    if (!command.starts_with("AT")) {
      counter_.count(now, false);
    }
    for (const WireEntry& entry : response_to(command)) {
      if (entry.kind == Kind::hang_up) {
        hangs_up_at_ = now + entry.time;
      } else {
        line_.send(entry.bytes, now + entry.time);
      }
    }
  }
}

const ReportedAdapter::Response& ReportedAdapter::response_to(const std::string& command) {
  static const Response okay{{5ms, Kind::received, "OK\r\r>"}};
  static const Response no_data{{200ms, Kind::received, "NO DATA\r\r>"}};
  if (const auto exact = responses_.find(command); exact != responses_.end()) {
    return exact->second.next();
  }
  if (command.starts_with("AT")) {
    return okay;
  }
  // The same request, with another count of frames or with none.
  const std::string request = command.substr(0, command.size() / 2 * 2);
  for (auto similar = responses_.lower_bound(request);
       similar != responses_.end() && similar->first.starts_with(request); ++similar) {
    if (similar->first.size() <= request.size() + 1) {
      return similar->second.last();
    }
  }
  return no_data;
}

std::optional<Time> ReportedAdapter::next_event() const {
  const std::optional<Time> delivery = line_.next_delivery();
  if (hangs_up_at_ && *hangs_up_at_ > now_) {
    return std::min(*hangs_up_at_, delivery.value_or(never));
  }
  return delivery;
}

std::string ReportedAdapter::transmit(Time now) {
  now_ = now;
  return line_.deliver(now);
}

}  // namespace obd::sim
