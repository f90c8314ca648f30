obdmon_part(schedule
  SOURCES
    plan/annotations.cpp plan/dependencies.cpp feasibility.cpp plan/helper_builder.cpp packer.cpp plan/plan.cpp
    policy.cpp ranking.cpp task_table.cpp scheduler.cpp plan/translator.cpp watchdog.cpp
    margin/derive.cpp margin/graph.cpp margin/graph_builder.cpp margin/margin.cpp
    margin/operations.cpp margin/propagate.cpp margin/trend.cpp
  USES lola_analysis lola_eval
  USES_PRIVATELY fmt::fmt)
