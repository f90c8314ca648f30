#include "obd/profiles/signal_files.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include <fmt/format.h>

#include "core/base/text.hpp"
#include "obd/profiles/claims.hpp"
#include "obd/profiles/obdb.hpp"
#include "obd/profiles/torque.hpp"
#include "obd/signals/definitions.hpp"

namespace obd::profiles {
namespace {

enum class Format { toml, obdb, torque };

/// As many as part the cells of a row, where TOML has a few at most.
bool has_tabs(std::string_view line) {
  return std::ranges::count(line, '\t') >= 6 && !base::contains(line, '=');
}

Format format_of(std::string_view text) {
  for (std::string_view line : base::split(text, "\r\n")) {
    line = base::trim(line.substr(0, line.find('#')));
    if (line.starts_with('{')) {
      return Format::obdb;
    }
    if (!line.empty()) {
      return line.starts_with('~') || line.find_first_of(",;") < line.find('=') || has_tabs(line)
                 ? Format::torque
                 : Format::toml;
    }
  }
  return Format::toml;
}

/// Anybody may have written the file, and its texts go to a terminal.
std::string without_controls(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter < ' ' || letter == 0x7F; }, ' ');
  base::replace_all(text, "\u00A0", " ");
  return text;
}

class Loader {
 public:
  explicit Loader(std::span<const SignalFile> files) : files_(files) {}

  LoadedSignals load() {
    std::vector<TorqueList> lists;
    for (std::size_t file = 0; file < files_.size(); ++file) {
      const Format format = format_of(files_[file].text);
      if (format == Format::torque) {
        lists.push_back({file, files_[file].text});
      }
      if (format == Format::obdb) {
        read_obdb(files_[file].text, file, rows_);
      }
      if (format != Format::toml) {
        profiles_.push_back(file);
      }
    }
    read_torque(lists, rows_);
    std::ranges::stable_sort(rows_.signals, {},
                             [](const Rows::Defined& row) { return row.place.file; });
    std::ranges::for_each(profiles_, [this](std::size_t file) { check_count(file); });
    LoadedSignals loaded{.catalogue = with_profiles(own_definitions())};
    std::ranges::stable_sort(rows_.remarks, {}, &Rows::Remark::place);
    for (const Rows::Remark& remark : rows_.remarks) {
      loaded.remarks.push_back(text_of(remark));
    }
    return loaded;
  }

 private:
  std::string text_of(const Rows::Remark& remark) const {
    return without_controls(
        fmt::format("{}:{}: {}", files_[remark.place.file].name, remark.place.line, remark.text));
  }

  void check_count(std::size_t file) const {
    const auto file_of = [](const auto& row) {
      return row.place.file;
    };
    const auto count = std::ranges::count(rows_.signals, file, file_of);
    if (std::cmp_greater(count, max_defined_signals)) {
      throw DefinitionError(text_of(
          {{file}, fmt::format("{} signals; the limit is {}", count, max_defined_signals)}));
    }
    if (count == 0) {
      const auto remark = std::ranges::find(rows_.remarks, file, file_of);
      const Rows::Remark first =
          remark == rows_.remarks.end() ? Rows::Remark{{file}, "it has no rows"} : *remark;
      throw DefinitionError(text_of(first) + ", so the file gives no signal");
    }
  }

  /// They come first, so that the user's own names and claims win.
  Catalogue own_definitions() const {
    Catalogue catalogue;
    for (std::size_t file = 0; file < files_.size(); ++file) {
      if (std::ranges::count(profiles_, file) == 0) {
        catalogue = catalogue.with_definitions(files_[file].text, files_[file].name);
      }
    }
    return catalogue;
  }

  Catalogue with_profiles(const Catalogue& own) {
    if (profiles_.empty()) {
      return own;
    }
    std::vector<Signal> signals(own.all().begin(), own.all().end());
    std::map<std::string, std::size_t> by_name;
    for (auto& [place, signal] : rows_.signals) {
      signal.description = without_controls(std::move(signal.description));
      signal.unit = Unit(without_controls(signal.unit.symbol()));
      for (Choice& choice : signal.choices) {
        choice.label = without_controls(std::move(choice.label));
      }
      guess_claim(signal);
      if (own.find(signal.name) != nullptr) {
        signal.name.insert(0, "profile_");
      }
      const auto [known, is_new] = by_name.emplace(base::lower(signal.name), signals.size());
      if (is_new) {
        signals.push_back(std::move(signal));
      } else if (Signal& first = signals[known->second];
                 first.profile->years && signal.profile->years && first.unit == signal.unit) {
        first.equivalents.push_back(std::move(signal));
      } else if (first != signal) {
        rows_.remarks.push_back(
            {place,
             fmt::format("an earlier row is named `{}` too; this one is left out", signal.name)});
      }
    }
    return Catalogue(std::move(signals));
  }

  std::span<const SignalFile> files_;
  /// The files that are not TOML.
  std::vector<std::size_t> profiles_;
  Rows rows_;
};

}  // namespace

LoadedSignals load_signals(std::span<const SignalFile> files) {
  return Loader(files).load();
}

}  // namespace obd::profiles
