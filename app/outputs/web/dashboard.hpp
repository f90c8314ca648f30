#pragma once

#include <deque>
#include <map>
#include <mutex>

#include "app/records/inventory.hpp"
#include "app/records/metric.hpp"
#include "app/records/record.hpp"

namespace app::web {

/// How far back a chart reaches, and the least time between two of its points.
constexpr Time chart_span = std::chrono::seconds(120);
constexpr Time chart_step = std::chrono::milliseconds(500);
/// Rates and shares of the budget are taken over this much of the past.
constexpr Time rate_span = std::chrono::seconds(5);
constexpr std::size_t recent_alerts_kept = 50;

struct Point {
  Time t{};
  double value = 0;
};

struct SignalView {
  Inventory::Input input;
  std::optional<Point> latest;
  /// The latest value of an input that is text.
  std::string text;
  std::deque<Point> chart;
  /// When it was asked for, within rate_span.
  std::deque<Time> asked;
  std::uint64_t requests = 0;
  std::uint64_t samples = 0;
  /// Why it was last asked for.
  std::vector<Reason> reasons;
  /// Set while it is stale or unsupported.
  std::optional<SignalStatus> fault;
};

struct LinkView {
  LinkState state{};
  std::string detail;
  std::string vehicle;
};

/// The state of a run at one instant.
struct View {
  Time now{};
  std::string policy;
  double budget = 0;
  LinkView link;
  /// The latest of each kind.
  std::map<NoticeKind, Record> notices;
  std::vector<SignalView> signals;
  /// Alert records, oldest first. Those of the present vehicle are shown.
  std::vector<Record> active;
  std::deque<Record> recent;
  std::deque<Time> asked;
  std::uint64_t requests = 0;
  std::map<std::string, std::uint64_t> raised_by_rule;
  std::vector<std::string> rules;
  /// Those of other parts.
  std::vector<Metric> metrics;
};

/// By rule: the inputs that it lacks.
std::map<std::string, std::vector<std::string>> blind_rules(const View& view);

/// Requests a second, from the times of those within rate_span.
double rate(const std::deque<Time>& asked, Time now);

/// Folds the records of a run into a View of bounded size. Any thread may call it.
class Dashboard : public Sink {
 public:
  /// Inputs that were there before keep their history.
  void describe(const Inventory& inventory);

  RecordKinds wanted() const override;
  void publish(const Record& record) override;

  /// The clock goes on from the last record, so ages grow while the link is silent.
  View view() const;

 private:
  void note(const Record& record, const Alert& alert);
  void note(const Record& record, const Status& status);
  void note(const Record& record, const Update& update);
  void note(const Record& record, const Request& request);
  void note(const Record& /*record*/, const auto& /*unwanted*/) {}
  SignalView* find_signal(std::string_view name);

  mutable std::mutex mutex_;
  View view_;
  std::chrono::steady_clock::time_point last_record_ = std::chrono::steady_clock::now();
};

}  // namespace app::web
