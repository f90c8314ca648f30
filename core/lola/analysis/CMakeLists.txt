obdmon_part(lola_analysis
  SOURCES
    area.cpp area_printer.cpp builtins.cpp compile.cpp components.cpp counterparts.cpp
    expression_printer.cpp fingerprints.cpp literals.cpp outline.cpp
    pacing.cpp print.cpp reads.cpp spec.cpp type.cpp
    lowering/builder.cpp lowering/forms.cpp lowering/fresh_values.cpp lowering/lower_forms.cpp
    lowering/selection.cpp
    warnings/missing_data.cpp warnings/warnings.cpp
    names/form_resolver.cpp names/access_resolver.cpp names/declarations.cpp names/expression_resolver.cpp
    names/function_resolver.cpp names/geometry.cpp names/place_resolver.cpp names/resolve.cpp names/tags.cpp
    timing/check_synchrony.cpp timing/conditions.cpp timing/infer_pacings.cpp
    timing/order_and_measure.cpp timing/pacing_algebra.cpp
    types/expression_typer.cpp types/infer_types.cpp types/type_solver.cpp
  USES lola_syntax
  USES_PRIVATELY fmt::fmt PkgConfig::re2)

# GCC 12 takes the move of a short string inside an optional for a write out of bounds.
set_source_files_properties(timing/check_synchrony.cpp PROPERTIES
  COMPILE_OPTIONS "-Wno-array-bounds;-Wno-stringop-overflow")
