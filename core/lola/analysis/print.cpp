#include "core/lola/analysis/print.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include <fmt/core.h>

#include "core/lola/analysis/builtins.hpp"
#include "core/lola/analysis/expression_printer.hpp"
#include "core/lola/analysis/literals.hpp"
#include "core/lola/analysis/reads.hpp"
#include "core/lola/analysis/unique_names.hpp"

namespace lola {
namespace {

/// The reference reads `notch` as `not ch`, and `constant` as a keyword wherever it stands.
bool is_misread(std::string_view name) {
  return name.starts_with("not") || name == "constant";
}

/// An optional tuple cannot be written, so types with optional parts are left to inference.
std::string annotation(const Type& type) {
  return has_optional_part(type) ? "" : " : " + to_string(type);
}

/// `inside` is spelt out with the functions of `math`.
Module module_of(Function function) {
  return function == Function::inside ? Module::math : find_function(name(function))->module;
}

class PlainPrinter {
 public:
  explicit PlainPrinter(const Spec& spec) : spec_(spec), printer_(spec, spelling_) {
    spelling_.pins_types = true;
    spelling_.spells_out_areas = true;
    spelling_.stream = [this](const std::string& own) {
      return stream_name(own);
    };
    spelling_.parameter = [this](const std::string& own) {
      return parameter_name(own);
    };
    for (const Input& input : spec.inputs) {
      inputs_.insert(names_.take(input.name));
    }
    for (const Output& output : spec.outputs) {
      outputs_.emplace(names_.take(output.name), &output);
    }
    for (const Output& output : spec.outputs) {
      for (const Parameter& parameter : output.parameters) {
        names_.take(parameter.name);
      }
    }
    if (time_ && !spec[*time_].is_clock()) {
      time_.reset();
    }
  }

  std::string run() {
    find_clocks();
    imports();
    for (const Input& input : spec_.inputs) {
      text_ += fmt::format("input {} : {}\n", stream_name(input.name), to_string(input.type));
    }
    clocks();
    for (const OutputId id : spec_.output_ids()) {
      output(id);
    }
    return std::move(text_);
  }

 private:
  using Renamed = std::unordered_map<std::string, std::string>;

  /// Stands in for the time of a deadline, which no input carries.
  struct Clock {
    base::Period period;
    std::string name;
  };

  std::string stream_name(const std::string& own) {
    const bool hides_trigger = own.starts_with("trigger_") && outputs_.contains(own);
    const bool hides_time = uses_now_ && own == "time" && !time_;
    const bool hides_function = find_function(own) != nullptr && outputs_.contains(own) &&
                                !outputs_.at(own)->parameters.empty();
    const bool clashes = is_misread(own) || hides_trigger || hides_time || hides_function;
    return clashes ? rename(own, renamed_streams_) : own;
  }

  /// A parameter must not hide a stream that an inferred pacing or `now` brings into its scope.
  std::string parameter_name(const std::string& own) {
    const bool clashes =
        is_misread(own) || own == "time" || inputs_.contains(own) || outputs_.contains(own);
    return clashes ? rename(own, renamed_parameters_) : own;
  }

  std::string rename(const std::string& own, Renamed& renamed) {
    const auto [entry, is_new] = renamed.try_emplace(own);
    if (is_new) {
      entry->second = names_.take("_" + own);
    }
    return entry->second;
  }

  void imports() {
    for (const Module module : {Module::math, Module::regex}) {
      const bool needed = std::ranges::any_of(spec_.expressions, [&](const Expr& expression) {
        const auto* call = expression.as<expr::Call>();
        return call != nullptr && module_of(call->function) == module;
      });
      if (needed || (module == Module::math && !clocks_.empty())) {
        text_ += module == Module::math ? "import math\n\n" : "import regex\n\n";
      }
    }
  }

  void find_clocks() {
    for (const Output& stream : spec_.outputs) {
      for (const Part& part : parts_of(stream)) {
        if (!reads_now(spec_, part)) {
          continue;
        }
        uses_now_ = true;
        const Pacing& pacing = pacing_of(stream, part);
        if (pacing.kind == PacingKind::global &&
            std::ranges::count(clocks_, pacing.period, &Clock::period) == 0) {
          clocks_.push_back({pacing.period, names_.take("clock", "'")});
        }
      }
    }
  }

  /// At an event, `now` is the input `time`. At a deadline it is the latest tick of any clock.
  void clocks() {
    if (uses_now_ && !time_) {
      text_ += "input time : Float64\n";
    }
    event_time_ = "time.hold(or: 0.0)";
    if (time_ && spec_[*time_].type != Type::float64()) {
      const Type& type = spec_[*time_].type;
      event_time_ = fmt::format("cast<{}, Float64>(time.hold(or: {}))", to_string(type),
                                type.is_real() ? "0.0" : "0");
    }
    deadline_time_ = event_time_;
    for (const auto& [period, name] : clocks_) {
      text_ += fmt::format("\noutput {0} : Float64 @Global({1}) := {0}.last(or: 0.0) + {2}.0\n",
                           name, to_string(period), period.nanoseconds().count());
      deadline_time_ = fmt::format("max({}, {}.hold(or: 0.0) / 1.0e9)", deadline_time_, name);
    }
  }

  void output(OutputId id) {
    const Output& stream = spec_[id];
    std::string parameters;
    for (const Parameter& parameter : stream.parameters) {
      parameters += parameters.empty() ? "(" : ", ";
      parameters += parameter_name(parameter.name) + annotation(parameter.type);
    }
    parameters += parameters.empty() ? "" : ")";
    text_ += stream.trigger ? fmt::format("\ntrigger{}\n", parameters)
                            : fmt::format("\noutput {}{}{}\n", stream_name(stream.name), parameters,
                                          annotation(stream.type));
    for (const Part& part : parts_of(stream)) {
      clause(id, part);
    }
  }

  void clause(OutputId owner, const Part& part) {
    constexpr std::array<std::string_view, 3> keywords{"spawn", "eval", "close"};
    const Pacing& pacing = pacing_of(spec_[owner], part);
    spelling_.now = pacing.is_periodic() ? deadline_time_ : event_time_;
    text_ += fmt::format("    {} {}", keywords[index(part.role)], printer_.print(pacing));
    if (part.when) {
      text_ += " when " + printer_.print(*part.when, owner);
    }
    // The empty tuple cannot be written: it is the value of a clause without `with`.
    if (const std::string value = part.with ? printer_.print(*part.with, owner) : "()";
        value != "()") {
      text_ += " with " + value;
    }
    text_ += '\n';
  }

  const Spec& spec_;
  Spelling spelling_;
  ExpressionPrinter printer_;
  std::optional<InputId> time_ = spec_.find_input("time");
  std::unordered_set<std::string> inputs_;
  std::unordered_map<std::string, const Output*> outputs_;
  UniqueNames names_;
  Renamed renamed_streams_;
  Renamed renamed_parameters_;
  bool uses_now_ = false;
  std::vector<Clock> clocks_;
  std::string event_time_;
  std::string deadline_time_;
  std::string text_;
};

}  // namespace

std::string print_plain(const Spec& spec) {
  return PlainPrinter(spec).run();
}

std::string to_string(const Spec& spec, ExprId expression, OutputId owner) {
  return ExpressionPrinter(spec, {}).print(expression, owner);
}

std::string to_string(const Spec& spec, const Pacing& pacing) {
  return ExpressionPrinter(spec, {}).print(pacing);
}

}  // namespace lola
