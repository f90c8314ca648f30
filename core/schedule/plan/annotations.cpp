#include "core/schedule/plan/annotations.hpp"

#include <string>
#include <string_view>

#include <fmt/format.h>

#include "core/base/nearest.hpp"
#include "core/base/period.hpp"
#include "core/base/text.hpp"

namespace schedule {
namespace {

std::optional<int> parse_number(const std::string& text, int least) {
  const std::optional<int> number = base::parse_number<int>(text);
  return number >= least && number <= max_annotated_number ? number : std::nullopt;
}

class TagReader {
 public:
  TagReader(const lola::Spec& spec, lola::Diagnostics& diagnostics)
      : spec_(spec), diagnostics_(diagnostics) {}

  Annotations read() {
    return {.period = file_tag("frequency", &TagReader::period),
            .bound = file_tag("bound", &TagReader::bound),
            .policy = file_tag("policy", &TagReader::policy),
            .priorities = marks(AnnotationKind::priority),
            .deadlines = marks(AnnotationKind::deadline)};
  }

 private:
  /// Sources that run together may each give the tag, if they agree.
  template <class Value>
  std::optional<Value> file_tag(std::string_view key,
                                std::optional<Value> (TagReader::*parse)(const lola::Tag&)) {
    std::optional<Value> agreed;
    lola::Span first;
    for (const lola::Tag& tag : spec_.tags) {
      const std::optional<Value> value = tag.key == key ? (this->*parse)(tag) : std::nullopt;
      if (value && !agreed) {
        agreed = value;
        first = tag.value_span;
      } else if (value && value != agreed) {
        diagnostics_.push_back(
            {tag.value_span,
             fmt::format("this `{}` differs from the one at {}", key, place(first, spec_.sources)),
             "specs that run together share one schedule: give it once"});
      }
    }
    return agreed;
  }

  StreamAnnotations marks(AnnotationKind kind) {
    StreamAnnotations marks{.kind = kind};
    for (const lola::Input& input : spec_.inputs) {
      marks.inputs.push_back(strictest(input.tags, marks));
    }
    for (const lola::Output& output : spec_.outputs) {
      StreamAnnotations::OnOutput on_output{.stream = strictest(output.tags, marks)};
      for (const lola::EvalClause& clause : output.clauses) {
        on_output.clauses.push_back(strictest(clause.tags, marks));
      }
      marks.outputs.push_back(std::move(on_output));
    }
    return marks;
  }

  std::optional<double> strictest(const lola::Tags& tags, StreamAnnotations& marks) {
    const bool is_priority = marks.kind == AnnotationKind::priority;
    std::optional<double> kept;
    for (const lola::Tag& tag : tags) {
      if (tag.key != (is_priority ? "priority" : "deadline")) {
        continue;
      }
      if (const auto value = is_priority ? priority(tag) : deadline(tag)) {
        tighten(marks.kind, kept, *value);
        marks.any = true;
      }
    }
    return kept;
  }

  std::optional<double> priority(const lola::Tag& tag) {
    if (tag.value == "low") {
      return 1;
    }
    if (tag.value == "medium") {
      return 5;
    }
    if (tag.value == "high") {
      return 10;
    }
    if (const auto number = parse_number(tag.value, 0)) {
      return *number;
    }
    return refuse(tag, fmt::format("write `low`, `medium`, `high` or a whole number from 0 to {}",
                                   max_annotated_number));
  }

  std::optional<double> deadline(const lola::Tag& tag) {
    const auto time = base::parse_duration(tag.value);
    if (!time || *time <= Time::zero() || *time > max_annotated_time) {
      return refuse(tag, "write a time above zero and up to a year, as `3s` or `500ms`");
    }
    return to_seconds(*time);
  }

  std::optional<Time> period(const lola::Tag& tag) {
    const auto parsed = base::parse_frequency(tag.value);
    if (!parsed || parsed->nanoseconds() > max_annotated_time) {
      return refuse(tag, "write the events a second, at least one a year, as `2Hz` or `0.5Hz`");
    }
    return parsed->nanoseconds();
  }

  std::optional<std::size_t> bound(const lola::Tag& tag) {
    if (const auto number = parse_number(tag.value, 1)) {
      return static_cast<std::size_t>(*number);
    }
    return refuse(
        tag, fmt::format("write the most inputs in one event, from 1 to {}", max_annotated_number));
  }

  std::optional<Policy> policy(const lola::Tag& tag) {
    if (const auto found = find_policy(tag.value)) {
      return found;
    }
    const std::string choices = fmt::format("write one of `{}`", fmt::join(policy_names(), "`, `"));
    return refuse(tag, base::did_you_mean(tag.value, policy_names(), choices));
  }

  std::nullopt_t refuse(const lola::Tag& tag, std::string hint) {
    diagnostics_.push_back(
        {tag.value_span, fmt::format("`{}` is not a {}", tag.value, tag.key), std::move(hint)});
    return std::nullopt;
  }

  const lola::Spec& spec_;
  lola::Diagnostics& diagnostics_;
};

}  // namespace

bool is_stricter(AnnotationKind kind, double first, double second) {
  return kind == AnnotationKind::priority ? first > second : first < second;
}

void tighten(AnnotationKind kind, std::optional<double>& kept, double value) {
  if (!kept || is_stricter(kind, value, *kept)) {
    kept = value;
  }
}

Annotations read_annotations(const lola::Spec& spec, lola::Diagnostics& diagnostics) {
  return TagReader(spec, diagnostics).read();
}

}  // namespace schedule
