obdmon_part(library
  SOURCES monitor.cpp values.cpp
  USES_PRIVATELY schedule fmt::fmt)

# One archive with all of core, so that no inner part has to be exported.
set(parts base lola_syntax lola_analysis lola_eval schedule library)
list(TRANSFORM parts REPLACE .+ $<TARGET_OBJECTS:\\0>)
add_library(obdmon_library STATIC ${parts})
add_library(obdmon::obdmon ALIAS obdmon_library)
set_target_properties(obdmon_library PROPERTIES OUTPUT_NAME obdmon EXPORT_NAME obdmon
  LINKER_LANGUAGE CXX ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
target_compile_features(obdmon_library INTERFACE cxx_std_20)
target_include_directories(obdmon_library INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}> $<INSTALL_INTERFACE:include>)
target_link_libraries(obdmon_library PRIVATE fmt::fmt PkgConfig::re2 Threads::Threads)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(obdmon-config-version.cmake COMPATIBILITY SameMajorVersion)
install(TARGETS obdmon_library EXPORT obdmon-targets DESTINATION lib)
install(DIRECTORY obdmon DESTINATION include)
install(EXPORT obdmon-targets NAMESPACE obdmon:: DESTINATION lib/cmake/obdmon)
install(FILES obdmon-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/obdmon-config-version.cmake
  DESTINATION lib/cmake/obdmon)
