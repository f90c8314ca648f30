obdmon_part(test_support SOURCES catch_main.cpp USES Catch2::Catch2)
target_compile_options(test_support PRIVATE -O0)
set_target_properties(test_support PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)
