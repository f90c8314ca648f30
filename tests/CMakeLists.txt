# Test code takes longer to optimise than to run.
add_library(test_flags INTERFACE)
target_compile_options(test_flags INTERFACE -O0)
target_compile_definitions(test_flags INTERFACE CATCH_CONFIG_FAST_COMPILE)

obdmon_precompile(precompiled_for_tests ${standard_headers} ${CMAKE_CURRENT_SOURCE_DIR}/support/catch.hpp)
target_link_libraries(precompiled_for_tests PRIVATE test_flags)

if(OBDMON_SANITIZE OR OBDMON_SANITIZE_THREADS)
  # These take a hundred times longer here. The default build runs them.
  set(test_filter ~[large])
endif()

add_custom_target(threaded_tests)

# obdmon_test(NAME [THREADED] SOURCES ... USES ...): a Catch2 program, build/tests/NAME, that ctest
# runs. One that is THREADED is also run under ThreadSanitizer.
function(obdmon_test name)
  cmake_parse_arguments(PARSE_ARGV 1 test "THREADED" "" "SOURCES;USES")
  add_executable(${name} ${test_SOURCES})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_precompile_headers(${name} REUSE_FROM precompiled_for_tests)
  target_link_libraries(${name} PRIVATE test_flags test_support ${test_USES})
  add_test(NAME ${name} COMMAND ${name} --warn NoAssertions --rng-seed 1 ${test_filter}
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  if(test_THREADED)
    add_dependencies(threaded_tests ${name})
    set_tests_properties(${name} PROPERTIES LABELS threaded)
  endif()
endfunction()

obdmon_add_folders()
