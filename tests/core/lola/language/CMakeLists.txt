obdmon_test(lola_language_test
  SOURCES example.cpp language_test.cpp take_over_test.cpp
  USES lola_eval fmt::fmt)
