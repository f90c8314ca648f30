foreach(program IN ITEMS decision flights)
  add_executable(bench_${program} ${program}.cpp)
  set_target_properties(bench_${program} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_link_libraries(bench_${program} PRIVATE schedule_rig fmt::fmt)
endforeach()
target_link_libraries(bench_flights PRIVATE app_compare app_text)
