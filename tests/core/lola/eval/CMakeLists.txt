obdmon_test(lola_eval_test
  SOURCES model_test.cpp monitor_test.cpp take_over_test.cpp
  USES lola_eval fmt::fmt)
# A program of its own, because it replaces operator new.
obdmon_test(lola_allocation_test SOURCES allocation_test.cpp USES lola_eval)
