# `cpack` in the build folder makes obdmon_VERSION_ARCH.deb.
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "obdmon contributors")
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION [[
obdmon watches a car through an ELM327 adapter or a CAN interface. Rules written
in RTLola decide which readings to ask for, and broken rules become JSON alerts
on stdout, in a file, on a phone, at a webhook, in Traccar or on an MQTT broker.]])

set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The units reload with procps's kill.
set(CPACK_DEBIAN_PACKAGE_DEPENDS procps)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ca-certificates, systemd, udev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bluez, can-utils, gpsd")
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/debian/*)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

include(CPack)
