#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "app/samples/samples.hpp"
#include "app/sources/live/code_watch.hpp"
#include "obd/link/events.hpp"
#include "obd/link/push_source.hpp"

namespace app {

/// Makes samples and news of what the link, the receiver and the lists of trouble codes give.
class LiveSource {
 public:
  /// The references must outlive it.
  LiveSource(const WantedSignals& wanted, bool watches_lamp, SampleSink& sink);

  /// Each once, for the link and the push sources.
  const std::vector<obd::Signal>& signals() const { return signals_; }
  std::span<const SignalId> ids_of(obd::WantedIndex signal) const { return reads_[signal].ids; }
  /// The warning lamp and the count of codes, if they are watched. They need not be wanted.
  std::optional<obd::WantedIndex> lamp() const { return lamp_; }
  std::optional<obd::WantedIndex> code_count() const { return code_count_; }
  bool wants_code_lists() const;

  void tell(Time now, News news);
  /// Says which signals the car and the other sources have, and as what.
  void discovered(Time now, const obd::Discovered& car, std::span<obd::PushSource* const> others);
  void stale(Time now, obd::WantedIndex signal, std::string cause);
  /// It has gone unread for too long, for the given cause unless its requests have been failing.
  void starved(Time now, obd::WantedIndex signal, const std::string& cause);

  /// Adds the answer to a request for those channels to the cycle's samples.
  void gather(Time now, const obd::Answered& answer, const obd::Discovered& car,
              std::span<const obd::ChannelIndex> asked);
  /// Yields the cycle's samples. False if it has none.
  bool conclude(Time now);
  /// Yields samples that came unasked, by themselves, even in the middle of a cycle.
  void push(Time now, std::span<const obd::Sample> values);
  void push(Time now, std::span<const CodeWatch::Reading> lists);

 private:
  struct Read {
    std::vector<SignalId> ids;
    /// Since its last value: it had no valid reply, or so many without a value from that time on.
    bool has_missed = false;
    std::uint64_t blanks = 0;
    Time first_blank{};
  };

  obd::WantedIndex add(const obd::Signal& signal);
  void put(const obd::Sample& value, Samples& samples);
  bool yield(Time now, Samples& samples);
  void report(Time now, obd::WantedIndex signal, SignalReport report);
  void note_blank(Time now, obd::WantedIndex signal);
  std::string why_unsupported(obd::WantedIndex signal, const obd::Discovered& car,
                              std::span<obd::PushSource* const> others) const;

  SampleSink& sink_;
  std::vector<obd::Signal> signals_;
  /// By position in `signals_`.
  std::vector<Read> reads_;
  std::optional<obd::WantedIndex> lamp_;
  std::optional<obd::WantedIndex> code_count_;
  Samples cycle_;
  Samples apart_;
};

}  // namespace app
