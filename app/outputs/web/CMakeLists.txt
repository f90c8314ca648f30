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
# Small code matters more here than fast code: a few requests a second at most.
target_compile_options(app_web PRIVATE
  $<$<NOT:$<OR:$<BOOL:${OBDMON_SANITIZE}>,$<BOOL:${OBDMON_SANITIZE_THREADS}>>>:-Os>)
set_target_properties(app_web PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)
