#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "app/pipeline/program.hpp"
#include "app/samples/samples.hpp"

namespace app {

/// Lays samples and their news out as the rows of a native trace that explains itself.
class RecordingRows {
 public:
  /// Of a run: every signal in its own unit, and every input as other programs expect it. The
  /// program must outlive it.
  explicit RecordingRows(const Program& program);
  /// Of a trace that is converted: these signals, and columns for news only if it has any.
  RecordingRows(const WantedSignals& wanted, std::span<const SignalId> signals, bool has_news);

  bool has_news() const { return has_news_; }
  std::string header() const;
  void append(const Samples& samples, std::string& rows);

 private:
  struct Column {
    std::string heading;
    SignalId signal{};
    /// It holds the samples as they are. The others only repeat one for the rules' sake.
    bool is_own = false;
    /// Both are set where an input sees other values than the samples'.
    const Binding* binding = nullptr;
    const lola::Type* type = nullptr;
  };

  void add_input(const Program& program, SignalId signal);
  void add_signal(SignalId signal);
  bool has_inexact_twin(SignalId signal) const;
  std::optional<std::string> news_cell(std::string_view heading, const Samples& samples) const;
  std::string units() const;

  const WantedSignals& wanted_;
  std::vector<Column> columns_;
  bool has_news_ = true;
  bool is_first_row_ = true;
};

}  // namespace app
