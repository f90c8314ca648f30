#pragma once

#include <deque>
#include <map>

#include "app/sources/logs/trace.hpp"
#include "obd/protocol/bus/isotp.hpp"

namespace app::traces {

/// Decodes the frames of a candump log that answer for the makers' signals of the rules.
class MakersReplies {
 public:
  /// Both must outlive it.
  MakersReplies(Trace& trace, const Rules& rules);

  bool listens_to(obd::CanId id) const;
  /// The event has its time already.
  void take_frame(const obd::CanFrame& frame, lola::Event& event);

 private:
  struct Part {
    std::optional<double> value;
    std::optional<lola::Time> read_at;
    /// It has had a value, so the car has it.
    bool is_fitted = false;
    /// The one ECU that is believed.
    std::optional<obd::CanId> sender;
  };
  /// One way to read one input.
  struct Way {
    lola::InputId input;
    std::size_t remoteness;
    const obd::Signal* signal;
    /// For each of its sources.
    std::vector<Part> parts;
    /// A part has been read again, so those that have not come by now will not.
    bool has_gone_round = false;
    std::optional<Feed> feed;
  };
  struct Listener {
    Way* way;
    std::size_t part;
  };

  void take_message(obd::CanId sender, obd::isotp::AddressByte address, obd::ByteView message,
                    lola::Event& event);
  static std::optional<double> value_of(const Way& way, lola::Time now);

  Trace& trace_;
  std::deque<Way> ways_;
  std::multimap<obd::Pid, Listener> listeners_;
  std::set<std::optional<obd::EcuAddress>> ecus_;
  std::map<std::pair<obd::CanId, obd::isotp::AddressByte>, obd::isotp::Reassembler> senders_;
};

}  // namespace app::traces
