obdmon_part(app_html SOURCES html.cpp USES_PRIVATELY fmt::fmt)
obdmon_embed(app_html report.css)
