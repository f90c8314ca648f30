#include "obd/codes/code_book.hpp"

#include <array>

#include <fmt/format.h>

#include "core/base/text.hpp"
#include "embedded/generic_codes_txt.hpp"
#include "obd/codes/code_texts.hpp"
#include "obd/signals/catalogue.hpp"

namespace obd {
namespace {

constexpr std::size_t code_letters = 5;

std::optional<std::string> own_text(const std::string& code) {
  const std::string_view list = embedded::generic_codes_txt;
  const std::size_t line = list.find('\n' + code + ' ');
  if (line == std::string_view::npos) {
    return std::nullopt;
  }
  const std::string_view rest = list.substr(line + code_letters + 2);
  return std::string(rest.substr(0, rest.find('\n')));
}

bool is_makers_own(std::string_view code) {
  if (code[0] == 'P') {
    return code[1] == '1' || (code[1] == '3' && code[2] < '4');
  }
  return code[1] == '1' || code[1] == '2';
}

std::string_view system_of(std::string_view code) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 10> systems{{
      {"P00|P01|P02", "the metering of fuel and air"},
      {"P03", "the ignition"},
      {"P04", "the emission controls"},
      {"P05", "speed and idle control, or an auxiliary input"},
      {"P06", "a control unit or one of its outputs"},
      {"P07|P08|P09", "the gearbox"},
      {"P0A|P0B|P0C|P0D|P0E", "the hybrid or electric drive"},
      {"P", "the engine or the gearbox"},
      {"C", "the brakes, the steering or the suspension"},
      {"B", "the body's equipment, such as airbags or climate control"},
  }};
  for (const auto& [prefixes, system] : systems) {
    if (base::is_among(code.substr(0, 3), prefixes) || code.starts_with(prefixes)) {
      return system;
    }
  }
  return "the network between the control units";
}

}  // namespace

std::vector<std::string> CodeBook::add(std::string_view list, std::string_view file_name) {
  CodeTexts read = read_code_texts(list, file_name);
  if (read.texts.empty()) {
    throw DefinitionError(fmt::format(
        "{}: no line has a trouble code and its text, as in `P1234,Low fuel pressure`", file_name));
  }
  read.texts.merge(texts_);
  texts_ = std::move(read.texts);
  return std::move(read.remarks);
}

std::string CodeBook::explain(std::string_view code) const {
  const TroubleCode parsed = parse_trouble_code(code).value();
  if (const auto users = texts_.find(parsed); users != texts_.end()) {
    return users->second;
  }
  const std::string spelt = to_string(parsed);
  return own_text(spelt).value_or(
      fmt::format("A fault in {}{}.", system_of(spelt),
                  is_makers_own(spelt) ? "; what this code means is up to the car's maker" : ""));
}

}  // namespace obd
