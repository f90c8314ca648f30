#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "app/records/memory.hpp"
#include "app/samples/dating.hpp"
#include "app/samples/wanted_signals.hpp"
#include "core/lola/eval/event.hpp"

/// What sources yield, and what the pipeline takes.
namespace app {

/// Whether the car is there to be read. It is unknown while the link is lost.
enum class Presence { unknown, awake, parked };

/// A source's word on one signal. `online` says that it has the signal, perhaps as an equivalent.
struct SignalReport {
  SignalId signal{};
  SignalState state{};
  std::string detail;
  /// As in SignalStatus.
  std::string read_as;
  std::string pid;
};

/// What a source tells besides values. Each part holds until it is told again.
struct News {
  /// A source that never tells it leaves it to the pauses in its readings.
  std::optional<Presence> presence;
  std::optional<Dating> dating;
  std::optional<std::string> vehicle;
  /// The rules begin here, from this memory.
  std::optional<Memory> memory;
  std::vector<SignalReport> signals;
};

/// What a source has read at one time, whether or not it was wanted, so that the account of a drive
/// does not depend on the rules. Each has the bits of the one before it.
enum class Content : std::uint8_t {
  /// At most there is news. The rules see no event.
  nothing = 0,
  /// A trace's row without a value, which RTLola counts as an event.
  empty_row = 1,
  /// Values that can come while the car is parked, as a receiver's do.
  values = 3,
  reading_of_the_car = 7,
};

constexpr Content operator|(Content first, Content second) {
  return static_cast<Content>(static_cast<unsigned>(first) | static_cast<unsigned>(second));
}

/// In another unit, without the noise of rounding: 186.8 °F is 86 °C, and not a hair above it.
double converted(const obd::Conversion& convert, double value);

/// Of a row that has a value of the signal. Null stands for one that is not known by its name.
Content content_with(const obd::Signal* signal);

/// The samples that are judged together, each in its signal's own unit. `time` is when the last of
/// them was read.
class Samples : public lola::ValueRow<SignalId> {
 public:
  explicit Samples(const WantedSignals& wanted);

  Content content = Content::nothing;
  /// The times of those that were read before `time`, in earlier requests of one cycle.
  std::vector<std::pair<SignalId, Time>> read_earlier;
  /// It takes effect before the samples.
  std::optional<News> news;

  void clear() {
    ValueRow::clear();
    content = Content::nothing;
    read_earlier.clear();
    news.reset();
  }

  /// These two are for a signal that is no text.
  void set_number(SignalId signal, double value) {
    if (kind(signal) == lola::TypeKind::boolean) {
      set_bool(signal, value != 0);
    } else {
      set_real(signal, value);
    }
  }
  std::optional<double> number(std::optional<SignalId> signal) const {
    if (!signal || !has(*signal)) {
      return std::nullopt;
    }
    const lola::Slot slot = scalar(*signal);
    return kind(*signal) == lola::TypeKind::boolean ? static_cast<double>(slot.as<bool>())
                                                    : slot.as<double>();
  }

  Time read_at(SignalId signal) const;
  News& add_news() { return news ? *news : news.emplace(); }
};

/// Takes samples in the order of their times.
class SampleSink {
 public:
  virtual ~SampleSink() = default;

  /// It may add to the samples while it works, and leaves them as they were.
  virtual void accept(Samples& samples) = 0;
};

}  // namespace app
