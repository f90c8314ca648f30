# Runs during `cmake --install` and `cpack`, when the prefix is finally known.
cmake_policy(VERSION 3.25)

cmake_path(GET CMAKE_CURRENT_LIST_DIR PARENT_PATH sources)
get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
cmake_path(APPEND prefix bin OUTPUT_VARIABLE bindir)
cmake_path(APPEND prefix etc OUTPUT_VARIABLE sysconfdir)
if(prefix STREQUAL "/usr")
  set(sysconfdir /etc)
endif()

# Nothing is made in the build folder, where installs to different prefixes would meet.
function(install_unit name)
  set(unit "${prefix}/lib/systemd/system/${name}")
  configure_file("${sources}/obdmon.service.in" "$ENV{DESTDIR}${unit}" @ONLY NO_SOURCE_PERMISSIONS)
  set(CMAKE_INSTALL_MANIFEST_FILES ${CMAKE_INSTALL_MANIFEST_FILES} "${unit}" PARENT_SCOPE)
endfunction()

set(unit_comment "The instance is a source, as systemd-escape writes it: obdmon@ble:00:1D:A5:68:98:8B")
set(source "%I")
set(families AF_BLUETOOTH)
set(privileges [[
SupplementaryGroups=dialout
CapabilityBoundingSet=
DeviceAllow=char-ttyUSB rw
DeviceAllow=char-ttyACM rw
DeviceAllow=char-ttyAMA rw
DeviceAllow=char-ttyS rw
DeviceAllow=char-rfcomm rw]])
install_unit(obdmon@.service)

set(unit_comment "The instance is a CAN interface: obdmon-can@can0")
set(source "can:%I")
set(families AF_CAN)
set(privileges [[
# To set the bitrate, and to restart the interface after bus-off.
AmbientCapabilities=CAP_NET_ADMIN
CapabilityBoundingSet=CAP_NET_ADMIN
PrivateDevices=yes]])
install_unit(obdmon-can@.service)

# The user may have edited one that is there.
if(NOT EXISTS "$ENV{DESTDIR}${sysconfdir}/obdmon/obdmon.toml")
  file(INSTALL "${sources}/obdmon.toml" DESTINATION "${sysconfdir}/obdmon")
endif()

if(cross_compiling AND NOT emulator)
  message(WARNING "No manual page: it is made by running obdmon. Set CMAKE_CROSSCOMPILING_EMULATOR.")
  return()
endif()
set(manual "${prefix}/share/man/man1/obdmon.1.gz")
file(MAKE_DIRECTORY "$ENV{DESTDIR}${prefix}/share/man/man1")
execute_process(
  COMMAND "${CMAKE_CURRENT_LIST_DIR}/manual" "${sysconfdir}" ${emulator} "${program}"
  COMMAND gzip -9n
  OUTPUT_FILE "$ENV{DESTDIR}${manual}"
  COMMAND_ERROR_IS_FATAL ANY)
file(CHMOD "$ENV{DESTDIR}${manual}" PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
list(APPEND CMAKE_INSTALL_MANIFEST_FILES "${manual}")
