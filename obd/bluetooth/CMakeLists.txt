obdmon_part(obd_bluetooth
  SOURCES ble_port.cpp bluez.cpp device_address.cpp gatt.cpp message.cpp nearby.cpp objects.cpp radio.cpp
  USES obd_loop obd_protocol
  USES_PRIVATELY Boost::headers fmt::fmt PkgConfig::systemd)
