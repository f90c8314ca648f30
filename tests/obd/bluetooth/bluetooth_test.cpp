#include "obd/bluetooth/device_address.hpp"
#include "obd/bluetooth/gatt.hpp"
#include "obd/bluetooth/nearby.hpp"
#include "tests/support/catch.hpp"

namespace obd::bluetooth {
namespace {

using Texts = std::vector<std::string>;

std::string long_uuid(const std::string& uuid) {
  return "0000" + uuid + "-0000-1000-8000-00805f9b34fb";
}

/// A characteristic's path is its name here.
void add_service(Objects& objects, const std::string& uuid,
                 const std::map<std::string, Texts>& characteristics,
                 const std::string& device = "adapter") {
  objects.all[service_interface][uuid].values = {{"UUID", long_uuid(uuid)}, {"Device", device}};
  for (const auto& [name, flags] : characteristics) {
    objects.all[characteristic_interface][name].values = {{"Service", uuid}, {"Flags", flags}};
  }
}

GattPipe likeliest(const std::string& service,
                   const std::map<std::string, Texts>& characteristics) {
  Objects objects;
  add_service(objects, service, characteristics);
  return pipes_of(objects, "adapter").at(0);
}

TEST_CASE("the flags say which characteristic does which job") {
  const Texts notify{"read", "notify"};
  const Texts command{"write-without-response"};
  const Texts both{"notify", "write-without-response"};
  CHECK(likeliest("fff0", {{"1", notify}, {"2", {"write"}}}) == GattPipe{"1", "2", true});
  CHECK(likeliest("fff0", {{"1", command}, {"2", {"indicate"}}}) == GattPipe{"2", "1", false});
  CHECK(likeliest("fff0", {{"1", both}, {"2", command}}) == GattPipe{"1", "2", false});
  CHECK(likeliest("ffe0", {{"1", both}, {"2", command}}) == GattPipe{"1", "1", false});
  CHECK(likeliest("abcd", {{"1", both}}) == GattPipe{"1", "1", false});
}

TEST_CASE("nothing is written to a firmware service, a standard one or another device") {
  const Texts both{"notify", "write"};
  Objects objects;
  add_service(objects, "fe59", {{"firmware", both}});
  add_service(objects, "1812", {{"keyboard", both}});
  add_service(objects, "fff0", {{"paper", both}}, "printer");
  CHECK(pipes_of(objects, "adapter").empty());

  add_service(objects, "0abc", {{"unknown", both}});
  add_service(objects, "18f0", {{"known", both}});
  CHECK(pipes_of(objects, "adapter") ==
        std::vector<GattPipe>{{"known", "known", true}, {"unknown", "unknown", true}});
}

TEST_CASE("a long write is split into packets of 20 bytes") {
  std::string unsent = std::string(20, 'a') + "b\r";
  CHECK(take_packet(unsent) == std::string(20, 'a'));
  CHECK(take_packet(unsent) == "b\r");
  CHECK(unsent.empty());
}

TEST_CASE("device addresses") {
  CHECK(to_string(parse_device_address("00-1d-a5-68-98-8b").value()) == "00:1D:A5:68:98:8B");
  for (const char* text : {"", "00:1D:A5:68:98", "00:1D:A5:68:98:8B:", "0:01D:A5:68:98:8B",
                           "00:1D:A5:68:98:8G", "00::1D:A5:68:98:8B", "OBDII"}) {
    CAPTURE(text);
    CHECK_FALSE(parse_device_address(text));
  }
}

TEST_CASE("a device is likely by its name or its services") {
  Objects objects;
  const auto add = [&](const std::string& address, const std::string& name, const Texts& uuids) {
    objects.all[device_interface][address].values = {
        {"Address", address}, {"Name", name}, {"UUIDs", uuids}};
  };
  add("1", "IOS-Vlink", {});
  add("2", "Box", {long_uuid("1101")});
  add("3", "Watch", {long_uuid("180d")});
  const std::vector<NearbyDevice> devices = devices_in(objects);
  const auto traits = [&](std::size_t index) {
    const NearbyDevice& it = devices.at(index);
    return std::vector{it.is_likely, it.is_classic, it.is_low_energy};
  };
  CHECK(traits(0) == std::vector{true, false, true});
  CHECK(traits(1) == std::vector{true, true, false});
  CHECK(traits(2) == std::vector{false, false, true});
}

}  // namespace
}  // namespace obd::bluetooth
