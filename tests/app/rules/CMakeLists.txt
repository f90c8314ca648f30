obdmon_test(app_rules_test SOURCES rules_test.cpp USES app_rules)
