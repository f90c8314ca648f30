# Each NAME_fuzzer.cpp starts from the files in seeds/NAME. ctest gives it a short seeded run, and
# `./run fuzz` a long one.
if(NOT OBDMON_SANITIZE)
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *_fuzzer.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM fuzzer)
  string(REPLACE _fuzzer "" name ${fuzzer})
  add_executable(${fuzzer} ${source})
  set_target_properties(${fuzzer} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzz)
  target_link_libraries(${fuzzer} PRIVATE obdmon_parts)
  target_link_options(${fuzzer} PRIVATE -fsanitize=fuzzer)
  add_test(NAME ${fuzzer}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/fuzz $<TARGET_FILE:${fuzzer}> -seed=1 -runs=500)
endforeach()
