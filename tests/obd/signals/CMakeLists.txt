obdmon_test(obd_signals_test
  SOURCES catalogue_test.cpp definitions_test.cpp
  USES obd_protocol obd_signals
)

# For tests/e2e/test_real_replies.py.
add_executable(decode_replies decode_replies.cpp)
target_link_libraries(decode_replies PRIVATE obd_elm327 obd_profiles)
set_target_properties(decode_replies PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
