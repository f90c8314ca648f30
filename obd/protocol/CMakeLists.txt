obdmon_part(obd_protocol
  SOURCES bytes.cpp can_frame.cpp checksum.cpp isotp.cpp protocol.cpp
  USES_PRIVATELY Boost::headers
)
