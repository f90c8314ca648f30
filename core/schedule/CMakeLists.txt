obdmon_part(schedule
  SOURCES
    fairness.cpp feasibility.cpp packer.cpp policy.cpp ranking.cpp reason.cpp scheduler.cpp task_table.cpp
    watchdog.cpp
    margin/coupling.cpp margin/derive.cpp margin/graph.cpp margin/graph_builder.cpp margin/margin.cpp
    margin/operations.cpp margin/propagate.cpp margin/trend.cpp
    plan/annotations.cpp plan/dependencies.cpp plan/helper_builder.cpp plan/plan.cpp
    plan/translator.cpp
    policies/margin_policy.cpp
  USES lola_analysis lola_eval
  USES_PRIVATELY fmt::fmt)
