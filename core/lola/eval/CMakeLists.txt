obdmon_part(lola_eval
  SOURCES event.cpp monitor.cpp silence.cpp state.cpp
    code/accesses.cpp code/assembler.cpp code/chains.cpp code/cycle_compiler.cpp
    code/expression_compiler.cpp code/functions.cpp code/guard.cpp code/operators.cpp
    code/pacing_check.cpp code/step_order.cpp
    state/clocks.cpp state/instances.cpp state/key_index.cpp state/stream_state.cpp
    state/trigger.cpp
    values/decimal.cpp values/formatter.cpp values/shape.cpp values/storage.cpp
    windows/instance_tree.cpp windows/local_windows.cpp windows/percentile.cpp
    windows/sample_queue.cpp windows/window_set.cpp windows/window_state.cpp
  USES lola_analysis
  USES_PRIVATELY Boost::headers fmt::fmt PkgConfig::re2)
# A fused multiply-add rounds once where a specification says twice, and verdicts would depend on
# the processor.
target_compile_options(lola_eval PRIVATE -ffp-contract=off)
