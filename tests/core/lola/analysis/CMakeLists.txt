obdmon_test(lola_analysis_test
  SOURCES compile_test.cpp fingerprints_test.cpp limits_test.cpp verdicts_test.cpp
  USES lola_analysis fmt::fmt)
