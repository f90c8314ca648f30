# The program looks for its specs in ../share, and systemd and udev read lib whatever the
# architecture, so these folders are fixed below the prefix.
install(TARGETS obdmon DESTINATION bin)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/specs DESTINATION share/obdmon
  FILES_MATCHING PATTERN *.lola)
install(FILES 90-obdmon.rules DESTINATION lib/udev/rules.d)
install(FILES obdmon.sysusers DESTINATION lib/sysusers.d RENAME obdmon.conf)
install(FILES package/completion.bash
  DESTINATION share/bash-completion/completions RENAME obdmon)

install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION share/doc/obdmon)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/CHANGELOG.md
  ${PROJECT_SOURCE_DIR}/CONTRIBUTING.md DESTINATION share/doc/obdmon)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION share/doc/obdmon RENAME copyright)
install(FILES 89-obdmon-local.rules obdmon.toml DESTINATION share/doc/obdmon/examples)

# What depends on the prefix or on the built program is made while installing.
install(CODE "
  set(program \"$<TARGET_FILE:obdmon>\")
  set(cross_compiling \"${CMAKE_CROSSCOMPILING}\")
  set(emulator \"${CMAKE_CROSSCOMPILING_EMULATOR}\")")
install(SCRIPT package/install.cmake)

include(package/debian.cmake)
