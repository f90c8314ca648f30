#pragma once

#include <string>

#include "obd/codes/code_book.hpp"
#include "obd/link/survey.hpp"
#include "obd/signals/catalogue.hpp"

/// What `obdmon scan` has learnt of a car, with a mark on all that it has not.
namespace app::scan {

/// A survey for all of a catalogue's signals, and what it was made with.
struct Findings {
  obd::Survey survey;
  obd::Catalogue catalogue;
  double budget = 0;
  obd::CodeBook code_book;
};

/// Both end in a line end. They need a survey that has at least found the adapter.
std::string to_text(const Findings& findings);
std::string to_json(const Findings& findings);

}  // namespace app::scan
