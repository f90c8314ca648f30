obdmon_test(lola_syntax_test SOURCES syntax_test.cpp USES lola_syntax)
