#pragma once

#include "obd/transcript/transcript.hpp"

namespace obd {

/// The dialogue with an X for each character of the VIN, and with checksums to match. It goes by
/// where a VIN lies in a reply, so it also blanks one that came late, damaged or only in part. CAN
/// frames that are neither a request nor a reply are left out, since makers broadcast the VIN too.
Transcript without_vin(const Transcript& transcript);

}  // namespace obd
