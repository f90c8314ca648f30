obdmon_part(app_logs
  SOURCES
    drive_loader.cpp json_lines.cpp notes.cpp repeats.cpp trace_reader.cpp
    candump/candump_line.cpp candump/candump_log.cpp
    cells/cell_reader.cpp cells/number_style.cpp cells/value_text.cpp
    columns/app_labels.cpp columns/column_map.cpp columns/column_name.cpp columns/mapping.cpp
    table/csv_reader.cpp table/header_rows.cpp table/staggered_table.cpp table/titles.cpp
    table/fix_columns.cpp table/long_table.cpp table/news_columns.cpp table/quick_row.cpp
    table/seams.cpp table/table.cpp table/table_header.cpp table/wide_table.cpp
    time/months.cpp time/time_reader.cpp time/timestamp.cpp time/trace_clock.cpp
  USES app_samples app_text obd_sim
  USES_PRIVATELY obd_protocol FastFloat::fast_float fmt::fmt nlohmann_json::nlohmann_json)

# GCC inlines only so much in one unit, and in a large one it stops short of this hot path.
set_source_files_properties(table/quick_row.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
