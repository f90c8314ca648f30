obdmon_part(app_fleet
  SOURCES
    mqtt/connection.cpp
    spool/database.cpp
    forwarder.cpp
    mqtt/home_assistant.cpp
    spool/message.cpp
    options.cpp
    spool/outbox.cpp
    percent_encoding.cpp
    status_factory.cpp
    mqtt/session.cpp
    settings.cpp
    spool/cursor.cpp
    spool/spool.cpp
    spool/state_directory.cpp
    telemetry.cpp
    mqtt/topics.cpp
    mqtt/uplink.cpp
  USES app_arguments app_records app_service
  USES_PRIVATELY app_text fmt::fmt spdlog::spdlog SQLite::SQLite3 PkgConfig::mosquitto)
