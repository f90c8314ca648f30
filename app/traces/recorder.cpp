#include "app/traces/recorder.hpp"

#include <system_error>

#include <fmt/core.h>

#include "app/traces/cells/value_text.hpp"
#include "app/traces/recording_file.hpp"

namespace app {
namespace {

constexpr std::size_t gathered_bytes = std::size_t{64} * 1024;

/// How far a write has taken the rows when it returns.
enum class Depth { kernel, disk };

/// A column with a signal's name is read in the signal's unit, so any other unit is stated.
std::string heading(const lola::Input& input, const std::optional<Binding>& binding) {
  const bool misleads =
      binding && binding->signal->name == input.name && binding->unit != binding->signal->unit;
  return misleads ? fmt::format("{} [{}]", input.name, binding->unit.symbol()) : input.name;
}

void append_time(std::chrono::nanoseconds time, std::string& row) {
  const auto whole = std::chrono::floor<std::chrono::seconds>(time);
  std::string decimals = fmt::format("{:09}", (time - whole).count());
  decimals.resize(std::max<std::size_t>(decimals.find_last_not_of('0') + 1, 1));
  row += fmt::format("{}.{}", whole.count(), decimals);
}

}  // namespace

class Recorder::Parts {
 public:
  Parts(const std::string& path, const Rules& rules, Pace pace)
      : file(path), path_(path), pace_(pace), rows_("time") {
    for (std::size_t index = 0; index < rules.spec.inputs.size(); ++index) {
      const lola::Input& input = rules.spec.inputs[index];
      if (!input.is_clock()) {
        columns_.push_back({lola::id_at<lola::InputId>(index), input.type});
        rows_ += ',' + heading(input, rules.bindings[index]);
      }
    }
    rows_ += '\n';
    write(Depth::kernel);
    if (!failure.empty()) {
      throw TextError(failure);
    }
  }

  /// Without an event the row has no values.
  void add_row(std::chrono::nanoseconds time, const lola::Event* event) {
    append_time(time, rows_);
    for (const Column& column : columns_) {
      rows_ += ',';
      if (event != nullptr && event->has(column.input)) {
        traces::append_cell(*event->get(column.input), column.type, rows_);
      } else {
        rows_ += '#';
      }
    }
    rows_ += '\n';
    if (pace_ == Pace::live || rows_.size() >= gathered_bytes) {
      write(Depth::kernel);
    }
  }

  void write(Depth depth) {
    try {
      if (failure.empty()) {
        file.append(rows_);
      }
      if (failure.empty() && depth == Depth::disk) {
        file.sync();
      }
    } catch (const std::system_error& error) {
      failure = fmt::format("cannot record to {}: {}", path_, error.code().message());
    }
    rows_.clear();
  }

  traces::RecordingFile file;
  std::string failure;

 private:
  struct Column {
    lola::InputId input{};
    lola::Type type;
  };

  std::string path_;
  Pace pace_;
  std::vector<Column> columns_;
  std::string rows_;
};

Recorder::Recorder(const std::string& path, const Rules& rules, Pace pace)
    : parts_(std::make_unique<Parts>(path, rules, pace)) {}

Recorder::~Recorder() {
  parts_->write(Depth::kernel);
}

void Recorder::record(const lola::Event& event) {
  parts_->add_row(event.time, &event);
}

void Recorder::finish(std::chrono::nanoseconds time) {
  parts_->add_row(time, nullptr);
  parts_->write(Depth::disk);
}

const std::string& Recorder::failure() const {
  return parts_->failure;
}

const std::string& Recorder::kept_as() const {
  return parts_->file.kept_as();
}

}  // namespace app
