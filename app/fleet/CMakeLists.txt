obdmon_part(app_fleet
  SOURCES
    connection.cpp
    database.cpp
    forwarder.cpp
    home_assistant.cpp
    message.cpp
    options.cpp
    outbox.cpp
    percent_encoding.cpp
    reporter.cpp
    session.cpp
    settings.cpp
    shelf.cpp
    spool.cpp
    state_directory.cpp
    telemetry.cpp
    topics.cpp
    uplink.cpp
  USES app_arguments app_records app_service
  USES_PRIVATELY app_text fmt::fmt spdlog::spdlog SQLite::SQLite3 PkgConfig::mosquitto)
