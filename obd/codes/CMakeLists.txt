obdmon_part(obd_codes SOURCES code_book.cpp code_texts.cpp USES obd_signals USES_PRIVATELY fmt::fmt)
obdmon_embed(obd_codes generic_codes.txt)
