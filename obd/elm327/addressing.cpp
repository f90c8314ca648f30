#include "obd/elm327/addressing.hpp"

#include "obd/protocol/bus/can_frame.hpp"

namespace obd::elm327 {
namespace {

std::string receive_filter(const EcuAddress& ecu) {
  if (ecu.is_standard()) {
    return "";
  }
  if (ecu.reply) {
    return to_string(*ecu.reply);
  }
  if (ecu.request.extended) {
    return "1XXXXXXX";
  }
  return ecu.request.value < 0x700 ? "6XX" : "7XX";
}

}  // namespace

std::vector<AddressSetting> address_settings(const std::optional<EcuAddress>& ecu, bool wide_ids) {
  const CanId id = ecu ? ecu->request : functional_id(wide_ids);
  const std::string priority = to_hex(id.value >> 24U, 2);
  const bool is_extended = ecu && ecu->extended;
  const std::string address = is_extended ? to_hex(ecu->extended->ecu, 2) : "";
  const std::string tester = is_extended ? to_hex(ecu->extended->tester, 2) : "F1";
  const std::string filter = ecu ? receive_filter(*ecu) : "";
  // By itself the chip sends flow control only to the request id that the standard would have.
  const bool steers = ecu && (ecu->explicit_flow_control || !ecu->is_standard());

  std::vector<AddressSetting> settings;
  if (id.extended) {
    settings.push_back({Setting::priority, priority, priority == "18"});
  }
  settings.push_back({Setting::tester_address, tester, tester == "F1"});
  settings.push_back({Setting::header, to_hex(id.value, id.extended ? 6 : 3), !ecu});
  settings.push_back({Setting::extended_address, address, address.empty()});
  settings.push_back({Setting::receive_filter, filter, filter.empty()});
  if (steers) {
    settings.push_back({Setting::flow_control_header, to_string(id)});
    settings.push_back({Setting::flow_control_data, address + "300000"});
  }
  settings.push_back({Setting::flow_control_mode, steers ? "1" : "0", !steers});
  return settings;
}

bool shapes_the_request(Setting setting) {
  return setting == Setting::protocol || setting == Setting::priority ||
         setting == Setting::header || setting == Setting::extended_address;
}

}  // namespace obd::elm327
