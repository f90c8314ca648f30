#include "core/lola/eval/code/expression_compiler.hpp"

#include <variant>

namespace lola::eval {

Cells ExpressionCompiler::value(ExprId id) {
  const Type& type = spec_[id].type;
  if (!type.optional) {
    return present(id, {});
  }
  const Shape shape = shape_of(type);
  Cell* cells = state_.storage.borrowing(shape.size());
  const Label absent = code_.label();
  const Label done = code_.label();
  assign(id, {absent, cells + 1});
  code_.compute(cells, [] { return true; });
  code_.jump(done);
  // Blank cells make one absent value equal to another.
  code_.bind(absent);
  copy(span_of(state_.storage.owning(shape), shape.size()), cells);
  code_.bind(done);
  return span_of(cells, shape.size());
}

const Cell* ExpressionCompiler::adjacent(std::span<const ExprId> ids) {
  Cells all;
  for (const ExprId id : ids) {
    const Cells cells = value(id);
    all.insert(all.end(), cells.begin(), cells.end());
  }
  if (all.size() == 1) {
    return all.front();
  }
  Cell* gathered = state_.storage.borrowing(all.size());
  copy(all, gathered);
  return gathered;
}

Cells ExpressionCompiler::present(ExprId id, Request request) {
  const Expr& expression = spec_[id];
  return std::visit([&](const auto& node) { return emit(node, expression, request); },
                    expression.node);
}

void ExpressionCompiler::assign(ExprId id, Request request) {
  copy(present(id, request), request.into);
}

void ExpressionCompiler::copy(const Cells& from, Cell* to) {
  for (const Cell* cell : from) {
    if (cell != to) {
      code_.compute(to, [cell] { return cell->as<std::uint64_t>(); });
    }
    ++to;
  }
}

Cell* ExpressionCompiler::destination(const Expr& expression, Request request) {
  if (request.into != nullptr) {
    return request.into;
  }
  return state_.storage.borrowing(shape_when_present(expression.type).size());
}

Cells ExpressionCompiler::span_of(const Cell* first, std::size_t count) {
  Cells cells;
  for (std::size_t i = 0; i < count; ++i) {
    cells.push_back(first + i);
  }
  return cells;
}

template <class First>
Cells ExpressionCompiler::either(const Expr& expression, Request request, First first,
                                 ExprId second) {
  request.into = destination(expression, request);
  const Label otherwise = code_.label();
  const Label done = code_.label();
  first(request.into, otherwise);
  code_.jump(done);
  code_.bind(otherwise);
  assign(second, request);
  code_.bind(done);
  return span_of(request.into, shape_when_present(expression.type).size());
}

Cells ExpressionCompiler::emit(const expr::Literal& literal, const Expr& expression, Request) {
  const Shape shape = shape_of(expression.type);
  Cell* cells = state_.storage.owning(shape);
  write_value(expression.type, literal.value, cells);
  return span_of(cells, shape.size());
}

Cells ExpressionCompiler::emit(const expr::Now&, const Expr& expression, Request request) {
  Cell* into = destination(expression, request);
  code_.compute(into, [cycle = &state_.cycle] { return base::to_seconds(cycle->time); });
  return {into};
}

Cells ExpressionCompiler::emit(const expr::Default&, const Expr& expression, Request request) {
  if (std::optional<Cells> cells = access_or_default(expression, request)) {
    return *cells;
  }
  const auto first = [&](Cell* into, Label otherwise) {
    assign(expression.operands[0], {otherwise, into});
  };
  return either(expression, request, first, expression.operands[1]);
}

Cells ExpressionCompiler::emit(const expr::Conditional&, const Expr& expression, Request request) {
  const auto first = [&](Cell* into, Label otherwise) {
    jump_when(false, expression.operands[0], otherwise);
    assign(expression.operands[1], {request.absent, into});
  };
  return either(expression, request, first, expression.operands[2]);
}

Cells ExpressionCompiler::emit(const expr::Tuple&, const Expr& expression, Request) {
  Cells all;
  for (const ExprId element : expression.operands) {
    const Cells cells = value(element);
    all.insert(all.end(), cells.begin(), cells.end());
  }
  return all;
}

Cells ExpressionCompiler::emit(const expr::Projection& projection, const Expr& expression,
                               Request request) {
  const ExprId tuple = expression.operands[0];
  const std::vector<Type>& elements = spec_[tuple].type.elements;
  const Cells all = present(tuple, {request.absent});
  auto first = all.begin();
  for (std::size_t i = 0; i < projection.position; ++i) {
    first += std::ssize(shape_of(elements[i]));
  }
  const Type& element = elements[projection.position];
  if (element.optional) {
    code_.jump_if(when_absent(request), [is_there = *first++] { return !is_there->as<bool>(); });
  }
  return {first, first + std::ssize(shape_when_present(element))};
}

}  // namespace lola::eval
