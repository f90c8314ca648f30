obdmon_part(lola_analysis
  SOURCES
    access_resolver.cpp builtins.cpp check_synchrony.cpp compile.cpp components.cpp conditions.cpp
    declarations.cpp expression_printer.cpp expression_resolver.cpp expression_typer.cpp
    function_resolver.cpp infer_pacings.cpp infer_types.cpp literals.cpp order_and_measure.cpp
    pacing.cpp pacing_algebra.cpp print.cpp reads.cpp resolve.cpp spec.cpp tags.cpp type.cpp
    type_solver.cpp value.cpp
  USES lola_syntax
  USES_PRIVATELY fmt::fmt PkgConfig::re2)
