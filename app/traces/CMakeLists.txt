obdmon_part(app_traces
  SOURCES
    app_labels.cpp candump_line.cpp candump_log.cpp cell_reader.cpp column_map.cpp column_name.cpp 
    coverage.cpp csv_reader.cpp drive_loader.cpp long_table.cpp mapping.cpp months.cpp notes.cpp number_style.cpp
    quick_row.cpp recorder.cpp recording_file.cpp repeats.cpp table.cpp table_header.cpp time_reader.cpp
    timestamp.cpp trace_clock.cpp trace_reader.cpp value_text.cpp wide_table.cpp words.cpp
  USES app_rules app_text lola_eval obd_signals obd_sim
  USES_PRIVATELY obd_protocol FastFloat::fast_float fmt::fmt Threads::Threads)
