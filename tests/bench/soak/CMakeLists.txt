add_executable(soak audit.cpp calendar.cpp main.cpp)
target_link_libraries(soak PRIVATE app_live obd_sim fmt::fmt)
set_target_properties(soak PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
