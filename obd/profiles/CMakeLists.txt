obdmon_part(obd_profiles
  SOURCES
    claims.cpp
    equation.cpp
    located_json.cpp
    obdb.cpp
    obdb_fields.cpp
    signal_files.cpp
    torque.cpp
  USES obd_signals
  USES_PRIVATELY fmt::fmt nlohmann_json::nlohmann_json PkgConfig::re2
)
