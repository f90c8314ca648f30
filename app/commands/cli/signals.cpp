#include <cmath>

#include <fmt/format.h>

#include "app/commands/cli/commands.hpp"
#include "app/commands/cli/options/rule_options.hpp"
#include "app/commands/cli/terminal/print.hpp"
#include "app/records/json_text.hpp"
#include "core/base/text.hpp"

namespace app::cli {
namespace {

constexpr std::string_view markdown_head =
    "# Signal table\n\n"
    "This page is the output of `obdmon signals --markdown`.\n\n"
    "| PID | Name | Range | Meaning |\n"
    "|---|---|---|---|\n";

const Single<std::string> word_option{"WORD", "List only the signals that mention this", "TEXT"};
const Flag json_lines_option{"--json", "One JSON object a line"};
const Flag markdown_option{"--markdown", "A Markdown page"};

/// With the states that it can have, and for a common name the signals that stand in for it.
std::string meaning_of(const obd::Signal& signal) {
  std::vector<std::string> details;
  details.reserve(signal.choices.size());
  for (const obd::Choice& choice : signal.choices) {
    details.push_back(fmt::format("{:g} is {}", choice.value, choice.label));
  }
  for (const obd::Signal& way : signal.equivalents) {
    if (way.profile) {
      details.push_back((details.empty() ? "from " : "else ") + way.name);
    }
  }
  return details.empty() ? signal.description
                         : fmt::format("{} ({})", signal.description, fmt::join(details, ", "));
}

std::string range_of(const obd::Signal& signal) {
  if (signal.kind == obd::Signal::Kind::flag || signal.kind == obd::Signal::Kind::text) {
    return signal.kind == obd::Signal::Kind::flag ? "true or false" : "text";
  }
  const obd::Limits limits = obd::limits(signal);
  const auto rounded = [](double value) {
    return fmt::format("{:.10g}", std::round(value * 100) / 100);
  };
  const std::string& unit = signal.unit.symbol();
  return fmt::format("{} to {}{}{}", rounded(limits.least), rounded(limits.most),
                     unit.empty() ? "" : " ", unit);
}

std::string_view kind_of(const obd::Signal& signal) {
  constexpr std::array names{"quantity", "code", "flag", "text"};
  return names.at(static_cast<std::size_t>(signal.kind));
}

std::string as_json(const obd::Signal& signal) {
  std::string line;
  const auto key = [&](std::string_view name) -> std::string& {
    return line += fmt::format("{}\"{}\":", line.empty() ? '{' : ',', name);
  };
  const obd::Limits limits = obd::limits(signal);
  json::append_string(key("name"), signal.name);
  if (signal.is<obd::DiagnosticRead>()) {
    json::append_string(key("pid"), origin_label(signal));
  } else {
    key("pid") += "null";
  }
  json::append_string(key("unit"), signal.unit.symbol());
  json::append_string(key("kind"), kind_of(signal));
  json::append_float(key("min"), limits.least);
  json::append_float(key("max"), limits.most);
  json::append_float(key("resolution"), limits.resolution);
  json::append_string(key("description"), meaning_of(signal));
  return line + "}";
}

std::string as_text(const obd::Signal& signal) {
  return fmt::format("{:<7}{:<30} {:<24} {}", origin_label(signal), signal.name, range_of(signal),
                     meaning_of(signal));
}

std::string as_table_row(const obd::Signal& signal) {
  const auto cell = [](std::string_view text) {
    std::string escaped;
    for (const char letter : text) {
      escaped += std::string_view("|\\<`").find(letter) != std::string_view::npos ? "\\" : "";
      escaped += letter == '\n' ? ' ' : letter;
    }
    return escaped;
  };
  return fmt::format("| {} | `{}` | {} | {} |", origin_label(signal), signal.name,
                     cell(range_of(signal)), cell(meaning_of(signal)));
}

bool mentions(const obd::Signal& signal, std::string_view word) {
  const std::string text =
      fmt::format("{} {} {}", origin_label(signal), signal.name, signal.description);
  return base::contains(base::lower(text), base::lower(word));
}

ExitStatus list_signals(const Arguments& arguments) {
  const obd::Catalogue catalogue = load_catalogue(arguments);
  const std::string word = arguments[word_option].value_or("");
  const bool markdown = arguments[markdown_option] && !arguments[json_lines_option];
  const auto for_people = markdown ? as_table_row : as_text;
  const auto format = arguments[json_lines_option] ? as_json : for_people;
  std::string listing;
  for (const obd::Signal& signal : catalogue.all()) {
    if (mentions(signal, word)) {
      listing += format(signal) + "\n";
    }
  }
  if (listing.empty()) {
    arguments.refuse(word_option, fmt::format("no signal mentions `{}`", word));
  }
  if (markdown) {
    listing.insert(0, markdown_head);
  }
  print(listing);
  return ExitStatus::done;
}

}  // namespace

Command signals_command() {
  return {
      .name = "signals",
      .summary = "List the signals that rules can read",
      .options = join({{word_option, json_lines_option, markdown_option}, catalogue_options()}),
      .examples = {"obdmon signals coolant", "obdmon signals --json --signals my-car.toml"},
      .run = list_signals,
  };
}

}  // namespace app::cli
