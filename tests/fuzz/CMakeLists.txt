if(NOT OBDMON_SANITIZE)
  return()
endif()

obdmon_part(fuzzer SOURCES fuzzer.cpp)
add_custom_target(fuzzers)

# obdmon_fuzzer(NAME PART...): builds NAME_fuzzer.cpp. ctest gives it a short seeded run, and
# `./run fuzz` a long one.
function(obdmon_fuzzer name)
  set(program ${name}_fuzzer)
  add_executable(${program} ${program}.cpp)
  set_target_properties(${program} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzz)
  target_link_libraries(${program} PRIVATE fuzzer ${ARGN})
  target_link_options(${program} PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzers ${program})
  add_test(NAME ${program}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/fuzz $<TARGET_FILE:${program}> -seed=1 -runs=500)
endfunction()

obdmon_fuzzer(codes obd_codes)
obdmon_fuzzer(elm327 obd_elm327 obd_link)
obdmon_fuzzer(examples app_examples app_text)
obdmon_fuzzer(geojson app_rules app_text)
obdmon_fuzzer(gpsd obd_position)
obdmon_fuzzer(isotp obd_can)
obdmon_fuzzer(memory app_records)
obdmon_fuzzer(monitor schedule)
obdmon_fuzzer(profile obd_profiles obd_protocol)
obdmon_fuzzer(report obd_sim)
obdmon_fuzzer(results app_backtest)
obdmon_fuzzer(spec lola_analysis)
obdmon_fuzzer(trace app_logs app_pipeline)
