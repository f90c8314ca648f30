find_package(Catch2 2 REQUIRED)

# obdmon_test(NAME SOURCES ... USES ...): a Catch2 program, build/tests/NAME, that ctest runs.
function(obdmon_test name)
  cmake_parse_arguments(PARSE_ARGV 1 test "" "" "SOURCES;USES")
  add_executable(${name} ${test_SOURCES})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  # Test code takes longer to optimise than to run.
  target_compile_options(${name} PRIVATE -O0)
  target_compile_definitions(${name} PRIVATE CATCH_CONFIG_FAST_COMPILE)
  target_link_libraries(${name} PRIVATE test_support ${test_USES})
  add_test(NAME ${name} COMMAND ${name} --warn NoAssertions WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endfunction()

obdmon_add_folders()
