obdmon_part(app_cli
  SOURCES
    command_line.cpp
    adapters.cpp
    backtest.cpp
    check.cpp
    compare.cpp
    convert.cpp
    replay.cpp
    run.cpp
    scan.cpp
    signals.cpp
    sim.cpp
    test.cpp
    translate.cpp
    options/link_options.cpp
    options/record_options.cpp
    options/report_option.cpp
    options/rule_options.cpp
    options/schedule_check.cpp
    options/sim_options.cpp
    options/trace_options.cpp
    run/process_signals.cpp
    run/run_outputs.cpp
    terminal/log.cpp
    terminal/print.cpp
    terminal/progress_bar.cpp
    terminal/summary.cpp
    terminal/text_table.cpp
  USES app_arguments
  USES_PRIVATELY
    obdmon_parts
    CLI11::CLI11
    nlohmann_json::nlohmann_json
    fmt::fmt
    spdlog::spdlog
)
# Argument parsing runs once, and CLI11 is large and slow to optimise.
set_source_files_properties(command_line.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
  COMPILE_OPTIONS $<$<NOT:$<BOOL:${OBDMON_SANITIZE}>>:-Os>)
target_compile_definitions(app_cli PRIVATE OBDMON_VERSION="${PROJECT_VERSION}")

add_executable(obdmon main.cpp)
target_link_libraries(obdmon PRIVATE app_cli app_rules app_text)
# So that `cmake --install` has all that it needs once the program is built.
add_dependencies(obdmon obdmon_library)
set_target_properties(obdmon PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
