obdmon_part(test_support SOURCES catch_main.cpp USES Catch2::Catch2)
target_compile_options(test_support PRIVATE -O0)
set_target_properties(test_support PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)

# For the end-to-end tests, which run the default build.
add_library(late_clock MODULE late_clock.cpp)
set_target_properties(late_clock PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests
  EXCLUDE_FROM_ALL ${OBDMON_SANITIZE})
