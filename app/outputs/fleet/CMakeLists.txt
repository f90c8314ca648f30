obdmon_part(app_fleet
  SOURCES
    forwarder.cpp
    options.cpp
    sender.cpp
    settings.cpp
    status_factory.cpp
    telemetry.cpp
    track_thinner.cpp
    http/client.cpp
    http/dispatcher.cpp
    http/http_destination.cpp
    http/ntfy.cpp
    http/post.cpp
    http/traccar.cpp
    http/webhook.cpp
    mqtt/broker_destination.cpp
    mqtt/connection.cpp
    mqtt/home_assistant.cpp
    mqtt/session.cpp
    mqtt/topics.cpp
    mqtt/uplink.cpp
  USES app_arguments app_records app_service app_state
  USES_PRIVATELY app_text Boost::headers fmt::fmt OpenSSL::SSL spdlog::spdlog PkgConfig::mosquitto)
obdmon_keep_small(app_fleet)
