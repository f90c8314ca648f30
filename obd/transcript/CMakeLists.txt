obdmon_part(obd_transcript
  SOURCES transcript.cpp vin_blanking.cpp
  USES obd_protocol
  USES_PRIVATELY fmt::fmt
)
