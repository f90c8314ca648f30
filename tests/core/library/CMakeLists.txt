obdmon_test(library_test SOURCES library_test.cpp USES obdmon::obdmon)

# For our warnings and clang-tidy. tests/e2e/test_package.py builds it as a user would.
add_executable(drone_example ${PROJECT_SOURCE_DIR}/docs/examples/drone/drone.cpp)
target_link_libraries(drone_example PRIVATE obdmon::obdmon)
