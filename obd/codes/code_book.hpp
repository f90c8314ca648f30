#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "obd/signals/trouble_code.hpp"

namespace obd {

/// Says what trouble codes mean.
class CodeBook {
 public:
  /// Adds a user's list, which goes before what was there, and returns the remarks on its lines.
  /// Throws DefinitionError if it can use none of them.
  std::vector<std::string> add(std::string_view list, std::string_view file_name);

  /// The user's text, or else our own, or else the system that the code belongs to.
  std::string explain(std::string_view code) const;

 private:
  std::map<TroubleCode, std::string> texts_;
};

}  // namespace obd
