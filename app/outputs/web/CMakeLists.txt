obdmon_part(app_web
  SOURCES
    dashboard.cpp host_check.cpp
    metrics.cpp
    routes.cpp
    server.cpp
    status_json.cpp
  USES app_records
  USES_PRIVATELY app_service Boost::headers fmt::fmt)
# The page is compiled in, so that it needs no installed file and no network.
obdmon_embed(app_web page/page.html page/page.css page/page.js)
obdmon_keep_small(app_web)
