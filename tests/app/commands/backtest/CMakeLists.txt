obdmon_test(app_backtest_test THREADED SOURCES backtest_test.cpp USES app_backtest fmt::fmt)
