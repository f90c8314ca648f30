obdmon_part(app_text
  SOURCES decoder.cpp gunzip.cpp line_reader.cpp text_file.cpp text_source.cpp
  USES base
  USES_PRIVATELY fmt::fmt spdlog::spdlog ZLIB::ZLIB)
