#include "app/commands/examples/outcome.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include <fmt/core.h>

#include "app/pipeline/pipeline.hpp"
#include "app/sources/logs/trace_reader.hpp"
#include "core/base/text.hpp"

namespace app::examples {
namespace {

constexpr std::size_t most_lines_shown = 40;

std::string_view name_in(std::string_view subject) {
  return subject.substr(0, subject.find('('));
}

/// Notes the results that the example speaks of. Alerts count unless it lists only other things.
class Witness final : public Sink {
 public:
  Witness(const Example& example, const Rules& rules)
      : rules_(rules), streams_(example.streams.begin(), example.streams.end()) {
    for (const Result& result : example.expected) {
      if (result.what == "raised" || result.what == "cleared") {
        kinds_.add(RecordKind::alert);
      } else {
        streams_.emplace(name_in(result.subject));
      }
    }
    for (const std::string& stream : streams_) {
      const auto output = rules.spec.find_output(stream);
      const bool is_rule = (output && rules.spec[*output].trigger) ||
                           std::ranges::count(rules.triggers, stream, &Rule::name) > 0;
      kinds_.add(is_rule ? RecordKind::trigger : RecordKind::value);
    }
    if (streams_.empty()) {
      kinds_.add(RecordKind::alert);
    }
    lists_streams_ = !example.streams.empty();
  }

  RecordKinds wanted() const override { return kinds_; }

  void publish(const Record& record) override {
    if (const auto* alert = std::get_if<Alert>(&record.body)) {
      note(record.t, alert->rule, alert->params, std::string(name(alert->state)));
    } else if (const auto* update = std::get_if<Update>(&record.body);
               update != nullptr && streams_.contains(update->stream)) {
      note(record.t, update->stream, update->params, "= " + to_string(update->value));
    } else if (const auto* firing = std::get_if<Firing>(&record.body)) {
      const std::string& place = rules_.spec[rules_.spec.triggers[firing->index]].name;
      const std::string& rule =
          streams_.contains(place) ? place : rules_.triggers[firing->index].name;
      if (!lists_streams_ || streams_.contains(rule)) {
        note(record.t, rule, firing->params, "= " + to_string(Value{firing->message}));
      }
    }
  }

  void note_undefined(Time time, const std::string& stream) {
    if (streams_.contains(stream)) {
      note(time, stream, {}, "undefined");
    }
  }

  std::vector<Result> results;

 private:
  void note(Time time, const std::string& name, const std::vector<Value>& params,
            std::string what) {
    results.push_back(
        {time, name + (params.empty() ? "" : to_string(Value{params})), std::move(what)});
  }

  const Rules& rules_;
  std::set<std::string> streams_;
  bool lists_streams_ = false;
  RecordKinds kinds_;
};

/// A number agrees to the last decimal that the example writes.
bool agree(std::string_view expected, std::string_view found) {
  if (expected == found || !base::consume(expected, "= ") || !base::consume(found, "= ")) {
    return expected == found;
  }
  const auto wanted = base::parse_number<double>(expected);
  const auto got = base::parse_number<double>(found);
  const std::size_t point = expected.find('.');
  const bool is_rounded = point != std::string_view::npos && !base::contains(expected, 'e') &&
                          !expected.ends_with(".0");
  const double tolerance = is_rounded ? 0.5 * std::pow(0.1, expected.size() - point - 1) : 1e-9;
  return wanted && got && std::abs(*wanted - *got) <= tolerance;
}

Outcome compare(const std::vector<Result>& expected, std::vector<Result> found) {
  std::ranges::stable_sort(found, {}, &Result::time);
  std::vector<char> marks(found.size(), '+');
  std::multimap<Result, char> lines;
  for (const Result& wanted : expected) {
    auto match = std::ranges::lower_bound(found, wanted.time, {}, &Result::time);
    const auto mark_of = [&](auto at) -> char& {
      return marks[static_cast<std::size_t>(at - found.begin())];
    };
    while (match != found.end() && match->time == wanted.time &&
           (mark_of(match) != '+' || match->subject != wanted.subject ||
            !agree(wanted.what, match->what))) {
      ++match;
    }
    if (match != found.end() && match->time == wanted.time) {
      mark_of(match) = ' ';
    } else {
      lines.emplace(wanted, '-');
    }
  }
  for (std::size_t at = 0; at < found.size(); ++at) {
    if (marks[at] == '+' || found.size() <= most_lines_shown / 2) {
      lines.emplace(found[at], marks[at]);
    }
  }
  Outcome outcome;
  std::size_t shown = 0;
  for (const auto& [result, mark] : lines) {
    outcome.passed = outcome.passed && mark == ' ';
    if (++shown <= most_lines_shown) {
      outcome.difference += fmt::format("  {} //> {} {} {}\n", mark, base::to_seconds(result.time),
                                        result.subject, result.what);
    }
  }
  if (shown > most_lines_shown) {
    outcome.difference += fmt::format("  and {} more\n", shown - most_lines_shown);
  }
  return outcome;
}

}  // namespace

Outcome run_example(const Example& example, const Rules& rules) {
  std::vector<std::string> notes;
  const auto program = std::make_shared<const Program>(rules);
  TraceReader reader(rules.spec.sources.front().name, program->wanted,
                     {.text = example.trace,
                      .first_line = example.line,
                      .repeats = example.repeats,
                      .note = [&](const std::string& note) { notes.push_back(note); }});
  Witness witness(example, rules);
  const AlertOptions alerting{.on_undefined = std::bind_front(&Witness::note_undefined, &witness)};
  Pipeline pipeline(program, witness, {.alerting = alerting, .watches_coverage = true});
  while (Samples* samples = reader.next()) {
    pipeline.accept(*samples);
  }
  pipeline.finish();
  for (const std::string& sentence : pipeline.explain_unjudged()) {
    reader.note(sentence);
  }
  Outcome outcome = compare(example.expected, std::move(witness.results));
  outcome.notes = std::move(notes);
  return outcome;
}

}  // namespace app::examples
