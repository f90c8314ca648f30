#pragma once

#include <map>
#include <optional>
#include <vector>

#include "obd/protocol/bus/isotp.hpp"
#include "obd/protocol/vehicle/overheard_parts.hpp"

namespace obd {

/// Finds the values of signals in the replies to another tester's requests, as a candump log holds
/// them. What discovery would tell about the ECUs, it learns from the replies so far.
class ReplyListener {
 public:
  struct Heard {
    /// A position in the list of wanted signals.
    std::size_t wanted = 0;
    /// A position in that signal's ways_to_read().
    std::size_t way = 0;
    /// In the wanted signal's own unit.
    double value = 0;
    /// For a computed signal, that of the part that has just come.
    Pid pid;
    /// Nothing where the answers of all ECUs were merged.
    std::optional<CanId> sender;
  };

  /// Why a reply is left out.
  enum class Fault { none, missing_frame, wrong_length };

  struct Result {
    /// Of every way that the reply holds, so a signal may come both itself and as an equivalent.
    std::vector<Heard> values;
    /// The frame has completed a positive reply to a read, wanted or not, that has no fault.
    bool is_reply = false;
    Fault fault = Fault::none;
  };

  /// The list may have duplicates. Signals that are not polled are passed over.
  explicit ReplyListener(std::vector<Signal> wanted);
  /// A copy would point into the original's signals.
  ReplyListener(const ReplyListener&) = delete;
  ReplyListener& operator=(const ReplyListener&) = delete;
  ReplyListener(ReplyListener&&) = default;
  ReplyListener& operator=(ReplyListener&&) = default;

  /// True for the standard's reply ids, and for those of the wanted makers' reads.
  bool listens_to(CanId id) const;
  /// Frames on any other id are ignored.
  Result accept(const CanFrame& frame, Time now);

 private:
  /// One way to read one wanted signal.
  struct Way {
    std::size_t wanted = 0;
    std::size_t way = 0;
    const Signal* signal = nullptr;
    /// Set if the signal is computed.
    std::optional<OverheardParts> parts;
  };
  /// One of the sources() of a way.
  struct Source {
    /// A position in `ways_`.
    std::size_t way = 0;
    std::size_t position = 0;
    const DiagnosticRead* read = nullptr;
    /// It is believed where nothing else says which ECU is.
    std::optional<Ecu> first_to_answer;
  };
  /// A whole message, and the frame that has completed it.
  struct Arrival {
    CanId sender;
    isotp::AddressByte address;
    ByteView message;
    Time time{};
  };

  void add(Way way);
  void accept_message(const Arrival& arrival, Result& result);
  void accept_standard(const Arrival& arrival, const PidData& answer, std::vector<Heard>& values);
  void accept_makers(const Arrival& arrival, std::vector<Heard>& values);
  Ecu believed_for(Source& source, Ecu sender) const;
  std::optional<double> value_in(Source& source, Ecu sender, ByteView data) const;
  std::vector<EcuReading> note_for_merging(Ecu sender, const PidData& answer);

  std::vector<Signal> wanted_;
  std::vector<Way> ways_;
  /// A standard reply is split by the lengths of its PIDs, whereas a maker's holds one read.
  std::multimap<Pid, Source> standard_sources_;
  std::multimap<Pid, Source> makers_sources_;
  /// Under extended addressing, one id carries messages to several testers.
  std::map<CanId, std::map<isotp::AddressByte, isotp::Reassembler>> senders_;
  Vehicle vehicle_;
  /// For the PIDs on which all ECUs count: the latest data of each.
  std::map<Pid, std::map<Ecu, Bytes>> latest_;
};

}  // namespace obd
