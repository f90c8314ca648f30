#pragma once

#include <string>

#include "core/lola/analysis/spec.hpp"

namespace lola {

/// The specification without obdmon's additions to the language, so that `rtlola-cli monitor`
/// runs it with the same verdicts. If it uses `now`, it gains `input time : Float64`.
/// Throws std::length_error past limits::area_text_bytes.
std::string print_plain(const Spec& spec);

/// For messages: "speed > 130.0". `owner` is the stream whose parameters it may mention.
std::string to_string(const Spec& spec, ExprId expression, OutputId owner);

/// For messages: "@(a && b)", "@Global(0.5s)".
std::string to_string(const Spec& spec, const Pacing& pacing);

}  // namespace lola
