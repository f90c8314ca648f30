# The page is compiled in, so that it needs no installed file and no network.
foreach(kind html css js)
  file(READ page/page.${kind} page_${kind})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/page.${kind})
endforeach()
configure_file(page.cpp.in page.cpp @ONLY)

obdmon_part(app_web
  SOURCES
    dashboard.cpp
    metrics.cpp
    routes.cpp
    server.cpp
    status_json.cpp
    ${CMAKE_CURRENT_BINARY_DIR}/page.cpp
  USES app_records
  USES_PRIVATELY app_service Boost::headers fmt::fmt nlohmann_json::nlohmann_json)
# Small code matters more here than fast code: a few requests a second at most.
target_compile_options(app_web PRIVATE $<$<NOT:$<BOOL:${OBDMON_SANITIZE}>>:-Os>)
set_target_properties(app_web PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)
