obdmon_part(app_backtest
  SOURCES
    archive.cpp drive_trial.cpp excerpts.cpp page.cpp results.cpp results_json.cpp tables.cpp
  USES app_html app_logs app_pipeline
  USES_PRIVATELY fmt::fmt nlohmann_json::nlohmann_json Threads::Threads)
