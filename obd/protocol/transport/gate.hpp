#pragma once

#include <string_view>

#include "obd/protocol/bus/bytes.hpp"
#include "obd/protocol/bus/can_frame.hpp"

/// The one check that all output passes on its way to a car. What is not listed is denied.
namespace obd::gate {

/// A read service, in a request that fits one frame.
bool permits_request(ByteView payload);

/// A permitted request or ISO-TP flow control, padded, on a diagnostic request id.
bool permits_frame(const CanFrame& frame);

/// A line for an ELM327, without its CR: a permitted request with an optional count of frames, or
/// a listed command. None of those writes the adapter's EEPROM.
bool permits_command(std::string_view line);

}  // namespace obd::gate
