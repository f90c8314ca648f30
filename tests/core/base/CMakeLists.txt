obdmon_test(base_test SOURCES base_test.cpp USES base)
