obdmon_part(app_state
  SOURCES
    disk_thread.cpp
    memory_file.cpp
    memory_keeper.cpp
    state_directory.cpp
    spool/database.cpp
    spool/message.cpp
    spool/outbox.cpp
    spool/spool.cpp
  USES app_arguments app_records
  USES_PRIVATELY app_service Boost::headers fmt::fmt SQLite::SQLite3)
obdmon_keep_small(app_state)
