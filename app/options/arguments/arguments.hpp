#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "app/options/arguments/option.hpp"

namespace app {

/// A fault in the flags or the configuration. Like SpecError and TextError it is bad usage; any
/// other exception is a failure at run time.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What the user gave. Reading a faulty value throws UsageError, which names where it was given.
class Arguments {
 public:
  struct Given {
    std::vector<std::string> texts;
    /// The flag, or a line of the configuration.
    std::string place;
  };

  void set(const Option& option, Given given) { given_[&option] = std::move(given); }
  bool has(const Option& option) const { return given_.contains(&option); }
  /// As the user wrote them.
  std::vector<std::string> texts(const Option& option) const;

  bool operator[](const Flag& flag) const;
  template <typename Value>
  std::optional<Value> operator[](const Single<Value>& option) const {
    return has(option) ? std::optional<Value>(parse_each(option, {texts(option).back()}).front())
                       : std::nullopt;
  }
  template <typename Value>
  std::vector<Value> operator[](const Repeated<Value>& option) const {
    return parse_each(option, texts(option));
  }
  /// The same where each text may be a list with commas.
  template <typename Value>
  std::vector<Value> list(const Repeated<Value>& option) const {
    return parse_each(option, words(option));
  }

  [[noreturn]] void refuse(const Option& option, std::string_view cause) const;
  /// Refuses any of the options that is given while `need` is not `met`. A flag that would do
  /// nothing is a mistake, and may be one about security.
  void require(const Options& options, bool met, std::string_view need) const;

 private:
  std::vector<std::string> words(const Option& option) const;

  template <typename Value, Arity count>
  std::vector<Value> parse_each(const ValueOption<Value, count>& option,
                                const std::vector<std::string>& all) const {
    std::vector<Value> values;
    try {
      std::ranges::transform(all, std::back_inserter(values), option.parse);
    } catch (const std::invalid_argument& error) {
      refuse(option, error.what());
    }
    return values;
  }

  std::map<const Option*, Given> given_;
};

}  // namespace app
