#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "app/records/memory.hpp"
#include "app/records/record.hpp"
#include "obd/codes/code_book.hpp"
#include "obd/link/link.hpp"

namespace app {

/// Follows the car's warning lamp and its count of trouble codes. It reads the codes when either
/// changes, and now and then for the pending ones, and reports what is new. A list that could not
/// be read is reported as such, and tried again.
class CodeWatch {
 public:
  /// For one of the signals that the lists give. It has no text if its list could not be read.
  struct Reading {
    std::string_view signal;
    std::optional<std::string> text;
  };

  /// `budget` is the run's, of which the lamp takes a hundredth at most, and the lists less. The
  /// references must outlive it.
  CodeWatch(obd::Link& link, Sink& sink, const obd::CodeBook& book, double budget);

  /// When the lamp should be looked at, unless the rules have had it read by then.
  Time due() const { return due_; }
  /// The car is online. The rules' inputs go first, so the first look waits a little.
  void restart(Time now, bool rules_read_codes);
  void asked(Time now) { due_ = now + lamp_period_; }
  void seen(Time now, bool lamp_on, std::optional<double> code_count);
  /// Returns the readings for the rules, each list of them as one event.
  std::vector<std::vector<Reading>> diagnosed(Time now, const obd::Diagnosis& found);

  /// The stored codes that are no longer new, to be kept for the next run. Nothing if unknown.
  std::optional<Memory::Stream> known_codes() const;
  void restore(const Memory& memory);

 private:
  void read(obd::DiagnosisScope scope, Time now);
  void report(Time now, const obd::Diagnosis& found, obd::DiagnosisScope scope);
  std::string take_new_codes(const obd::CodeList& stored);

  obd::Link& link_;
  Sink& sink_;
  const obd::CodeBook& book_;
  Time lamp_period_;
  Time list_period_;
  Time due_{};
  std::optional<Time> lists_due_;

  bool lamp_on_ = false;
  double code_count_ = 0;
  /// Set while the lists are being read.
  std::optional<obd::DiagnosisScope> reading_;
  /// In a row, of the stored codes.
  int failed_reads_ = 0;
  /// As last published since the lamp changed.
  std::string summary_;
  std::vector<std::string> pending_;
  std::optional<std::set<std::string>> known_;
};

}  // namespace app
