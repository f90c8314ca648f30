#pragma once

#include <deque>
#include <optional>
#include <string>

#include "obd/elm327/dialogue.hpp"
#include "obd/elm327/fatal_commands.hpp"
#include "obd/elm327/framing.hpp"
#include "obd/elm327/settings.hpp"

namespace obd::elm327 {

/// OBD through an ELM327 or one of its clones. Each job is a short script of commands. No setting
/// is relied on: one that the adapter does not know, or cannot bear, is left out from then on.
class Driver final : public Transport {
 public:
  Driver(BytePort& port, std::optional<unsigned> baud)
      : port_(port), dialogue_(port, gate(), baud) {}

  void open(Time now) override;
  void send(const Request& request, Time now) override;
  void read_voltage(Time now) override;
  void stop_traffic(Time now) override;
  void close() override;

  std::optional<Report> poll(Time now) override;
  Time deadline() const override { return dialogue_.deadline(); }

 private:
  enum class Job { open, request, measure };

  struct Step {
    enum class Kind {
      greeting,
      reset,
      setting,
      protocol,
      request,
      which_protocol,
      stop_traffic,
      voltage
    };

    Kind kind;
    /// For the kinds `setting` and `protocol`.
    Setting setting{};
    std::string argument;
    bool is_retry = false;
    /// The request must not be sent without it.
    bool is_essential = false;
  };

  bool needs_reset(const Attempt& attempt) const;
  void plan_reset();
  void plan_basics();
  void plan_attempt(const Attempt& attempt);
  void plan_setting(Setting setting, std::string_view argument);
  void plan_addressing(const Request& request);
  void give_up(Setting refused, Time now);

  /// Sends the next command, or ends the job.
  std::optional<Report> proceed(Time now);
  Command command_for(const Step& step) const;
  /// The name by which the step counts as fatal; empty if it cannot be done without.
  std::string name_if_dispensable(const Step& step) const;
  Report conclude();

  void accept(const Step& step, const Answer& answer);
  void accept_setting(const Step& step, const Answer& answer);
  void accept_choice(const Step& step, const Answer& answer);
  void retry(Step step);
  void accept_reply(const Answer& answer);
  void accept_protocol(const Response& response);
  void read_reply(std::span<const std::string> lines);

  BytePort& port_;
  Dialogue dialogue_;
  Job job_ = Job::open;
  std::deque<Step> script_;
  Settings settings_;
  FatalCommands fatal_commands_;
  bool has_voltmeter_ = false;
  /// The adapter is no longer on the protocol that it starts with.
  bool protocol_changed_ = false;
  /// A header stays when the protocol changes, and only a reset brings back the default.
  bool header_changed_ = false;
  /// The adapter has been taken from the protocol that it found, to reach ids of the other width.
  bool width_changed_ = false;
  /// The addressing may still be a maker's, on which a standard request must not go out.
  bool has_makers_address_ = false;

  std::string name_;
  std::optional<double> volts_;
  Framing framing_;
  /// Headers were on and now are not: the chip has restarted without a word.
  bool settings_lost_ = false;

  Request request_;
  Time request_began_{};
  /// Of an attempt, until the adapter has named the protocol.
  std::vector<std::string> reply_lines_;
  Reply reply_;
};

}  // namespace obd::elm327
