#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "app/samples/samples.hpp"
#include "app/sources/logs/trace.hpp"

namespace app {

/// Streams a trace of any known format as samples, in constant memory. A fault in the trace or in a
/// mapping throws TextError, which names the line and the cause.
class TraceReader {
 public:
  /// `path` may be "-" for standard input. The list must outlive the reader. A trace that has none
  /// of the signals is refused.
  TraceReader(const std::string& path, const WantedSignals& wanted, const TraceOptions& options);

  /// The next samples, valid until the next call; null at the end. Times never decrease. The first
  /// hold only what is known of the trace at its start, and the last name the signals that have had
  /// no value.
  Samples* next();

  bool has_rows() const { return has_rows_; }
  /// Whether it has had a value so far.
  bool has_given(SignalId signal) const {
    return (given_[Samples::word(signal)] & Samples::bit(signal)) != 0;
  }
  /// The share read so far, from 0 to 1. A pipe has none.
  std::optional<double> progress() const { return trace_.lines.source().progress(); }
  /// Those so far that stand for no signal, and for nothing that is wanted.
  std::vector<std::string> unknown_columns() { return trace_.columns.unknown_labels(); }
  /// How many columns of values a row has; 0 if the format has one reading a line.
  std::size_t value_columns() const { return source_->value_columns(); }
  /// Tells the user something about the file, with its name in front.
  void note(std::string_view text) const { trace_.notes.about_file(text); }

 private:
  enum class Phase { opening, first_row, rows, ended };

  bool read_row();
  void prepare_opening();
  Samples* close();
  void note_code_page();

  const WantedSignals& wanted_;
  traces::Trace trace_;
  std::unique_ptr<traces::SampleSource> source_;
  Samples opening_;
  Samples row_;
  /// As Samples::present().
  std::vector<std::uint64_t> given_;
  Phase phase_ = Phase::opening;
  bool has_rows_ = false;
  bool noted_code_page_ = false;
};

/// Whether the file is the recording of a run with --gps, whose alerts had positions.
bool was_recorded_with_receiver(const std::string& path);

}  // namespace app
