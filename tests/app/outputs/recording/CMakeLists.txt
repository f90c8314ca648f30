obdmon_test(app_recording_test THREADED SOURCES recorder_test.cpp USES app_recording fmt::fmt)
