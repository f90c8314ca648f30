#include "core/lola/eval/code/chains.hpp"

#include <concepts>
#include <cstdint>
#include <functional>

namespace lola::eval {
namespace {

template <class Operation>
struct Swapped {
  auto operator()(auto left, auto right) const { return Operation{}(right, left); }
};

template <class Number, bool swapped, class Use>
void with_operation(BinaryOp op, Use use) {
  if (op == BinaryOp::add) {
    use(std::plus{});
  } else if (op == BinaryOp::multiply) {
    use(std::multiplies{});
  } else if (op == BinaryOp::subtract) {
    use(std::conditional_t<swapped, Swapped<std::minus<>>, std::minus<>>{});
  } else if constexpr (std::floating_point<Number>) {
    use(std::conditional_t<swapped, Swapped<std::divides<>>, std::divides<>>{});
  }
}

/// A NaN passes through all four operations, so one check covers both.
template <class Number, class Inner, class Outer>
void emit_operations(Assembler& code, const Chain& chain, Cell* into, Label undefined) {
  const auto operation = [a = chain.a, b = chain.b, c = chain.c] {
    return Outer{}(Inner{}(a->as<Number>(), b->as<Number>()), c->as<Number>());
  };
  if constexpr (std::floating_point<Number>) {
    code.try_compute(into, undefined, operation);
  } else {
    code.compute(into, operation);
  }
}

template <class Number>
void emit_for(Assembler& code, const Chain& chain, Cell* into, Label undefined) {
  with_operation<Number, false>(chain.inner, [&]<class Inner>(Inner) {
    const auto emit = [&]<class Outer>(Outer) {
      emit_operations<Number, Inner, Outer>(code, chain, into, undefined);
    };
    if (chain.inner_comes_first) {
      with_operation<Number, false>(chain.outer, emit);
    } else {
      with_operation<Number, true>(chain.outer, emit);
    }
  });
}

}  // namespace

bool can_chain(BinaryOp op, const Type& type) {
  const bool is_float = type.kind == TypeKind::floating;
  if (op == BinaryOp::add || op == BinaryOp::subtract || op == BinaryOp::multiply) {
    return is_float || type.is_integer();
  }
  return is_float && op == BinaryOp::divide;
}

void emit_chain(Assembler& code, const Chain& chain, const Type& type, Cell* into,
                Label undefined) {
  if (type.is_integer()) {
    emit_for<std::uint64_t>(code, chain, into, undefined);
  } else {
    emit_for<double>(code, chain, into, undefined);
  }
}

}  // namespace lola::eval
