file(READ report.css report_style)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report.css)
configure_file(report_style.cpp.in report_style.cpp @ONLY)

obdmon_part(app_compare
  SOURCES
    comparison.cpp delays.cpp report.cpp summary.cpp trial.cpp truth.cpp
    ${CMAKE_CURRENT_BINARY_DIR}/report_style.cpp
  USES app_monitor obd_sim
  USES_PRIVATELY fmt::fmt)
