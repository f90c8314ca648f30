#pragma once

#include <string_view>

#include "core/lola/syntax/report.hpp"
#include "core/lola/syntax/tag.hpp"

namespace lola {

enum class TagPlace { file, input, output, trigger, clause };

/// Reports tags that are unknown, misplaced or repeated, or that lack or must not have a value.
void check_tags(const Tags& tags, TagPlace place, Report& report);

/// Reports the tags that would bind the clock to a signal, which it would never get.
void check_clock_tags(const Tags& tags, Report& report);

/// Adds the tags of a further source's declaration of an input. Those that bind it to a signal
/// must agree; returns the key of one that does not, or nothing.
std::string_view merge_input_tags(Tags& shared, const Tags& further, std::string_view input);

}  // namespace lola
