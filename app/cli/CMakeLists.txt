file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX main.cpp)
obdmon_part(app_cli
  SOURCES ${sources}
  USES_PRIVATELY
    obdmon_parts
    CLI11::CLI11
    nlohmann_json::nlohmann_json
    fmt::fmt
    spdlog::spdlog
)
# Argument parsing runs once, and CLI11 is slow to optimise.
set_source_files_properties(command_line.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
  COMPILE_OPTIONS $<$<NOT:$<BOOL:${OBDMON_SANITIZE}>>:-O1>)
target_compile_definitions(app_cli PRIVATE OBDMON_VERSION="${PROJECT_VERSION}")

add_executable(obdmon main.cpp)
target_link_libraries(obdmon PRIVATE app_cli app_rules app_text)
set_target_properties(obdmon PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
