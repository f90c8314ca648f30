#include "app/sources/logs/time/months.hpp"

#include <array>

#include "core/base/text.hpp"

namespace app::traces {
namespace {

/// How each month's names begin. The longest beginning wins: "marras" is no "mar".
constexpr std::array<std::string_view, 12> beginnings{
    "jan|jän|ene|gen|sty|led|tammi|oca|ian|янв|січ|Ιαν",
    "fe|fé|lut|úno|helmi|şub|Şub|фев|лют|Φεβ",
    "mar|mär|ma\u0308r|mrz|mrt|maa|már|bře|мар|бер|Μαρ",
    "apr|avr|abr|ápr|kwi|dub|huhti|nis|апр|кві|Απρ",
    "may|mai|mag|mei|maj|máj|kvě|touko|мая|май|тра|Μαΐ",
    "jun|juin|jún|giu|cze|čvn|kesä|haz|iun|июн|чер|Ιουν",
    "jul|juil|júl|lug|lip|čvc|heinä|tem|iul|июл|лип|Ιουλ",
    "aug|ao|ag|sie|srp|elo|ağu|авг|сер|Αυγ",
    "sep|set|sze|wrz|zář|syys|eyl|сен|вер|Σεπ",
    "oct|okt|ott|out|paź|říj|loka|eki|окт|жов|Οκτ",
    "nov|lis|marras|kas|noi|ноя|лис|Νοε",
    "dec|déc|de\u0301c|dez|dic|des|gru|pro|joulu|ara|дек|гру|Δεκ",
};

constexpr std::size_t longest_beginning_bytes = 8;

}  // namespace

std::optional<int> find_month(std::string_view word) {
  for (word = word.substr(0, longest_beginning_bytes); !word.empty(); word.remove_suffix(1)) {
    for (std::size_t month = 0; month < beginnings.size(); ++month) {
      if (base::is_among(word, beginnings[month])) {
        return static_cast<int>(month) + 1;
      }
    }
  }
  return std::nullopt;
}

}  // namespace app::traces
