"""Random expressions that the reference can evaluate: no NaN, and no division by zero."""

from peers.random_specs.accesses import Accesses
from peers.random_specs.model import (
    FIXED,
    FLOATS,
    INTEGERS,
    NUMBERS,
    SIGNED,
    UNSIGNED,
    WORDS,
)

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=", "≤", "≥", "≠", "=")
CONNECTIVES = ("&&", "||", "and", "or", "∧", "∨", "->")
PATTERNS = ("^o", "[0-9]+$", "l|f", "^.l$", "(?i)IDLE")


class Expressions(Accesses):
    """Each maker gives the text of an expression, or None if it has none for that type."""

    def any(self, kind, depth):
        makers = [self.current] * 4 + [self.parameter] * 2 + [self.literal]
        if depth > 0:
            makers = [self.current, self.conditional, self.projection, *self.makers_for(kind) * 2]
            makers += self.access_makers()
        self.rng.shuffle(makers)
        texts = (maker(kind, depth - 1) for maker in [*makers, self.literal])
        return next(filter(None, texts))

    def makers_for(self, kind):
        if kind == "Bool":
            return [self.comparison, self.comparison, self.logic, self.matches, self.is_fresh]
        if kind in INTEGERS:
            return [self.arithmetic, self.quotient, self.bits, self.extreme, self.cast, self.byte]
        if kind in FLOATS:
            return [self.arithmetic, self.quotient, self.extreme, self.cast, self.function]
        if kind in FIXED:
            return [self.arithmetic]
        return [self.format] if kind == "String" else [self.tuple]

    def literal(self, kind, depth):
        if kind in self.constants and self.rng.random() < 0.3:
            return self.note("constant", self.constants[kind])
        if kind in INTEGERS:
            number = self.rng.randint(-3 if kind in SIGNED else 0, 6)
        elif kind in NUMBERS:
            number = self.rng.randint(-8 if kind in FLOATS else 0, 12) / 4
        elif kind == "Bool":
            return self.rng.choice(("true", "false"))
        elif kind == "String":
            return f'"{self.rng.choice(WORDS)}"'
        else:
            return self.tuple(kind, 0)
        return f"({number})" if number < 0 else str(number)

    def anchored(self, kinds, depth):
        """An expression whose type needs no context, and that type."""
        streams = [stream for stream in self.place.earlier if stream.kind in kinds]
        stream = self.rng.choice(streams)
        return self.latest(stream, depth), stream.kind

    def argument(self, kind, depth):
        """The reference mistypes a function's argument that has only literals in it."""
        stream = self.pick(self.place.earlier, kind)
        if not stream:
            return None
        text = self.latest(stream, depth)
        return f"({text} - {self.any(kind, depth)})" if self.rng.random() < 0.5 else text

    def conditional(self, kind, depth):
        parts = self.any("Bool", depth), self.any(kind, depth), self.any(kind, depth)
        return self.note("if", "(if {} then {} else {})".format(*parts))

    def tuple(self, kind, depth):
        return self.note("tuple", f"({', '.join(self.any(part, depth) for part in kind)})")

    def projection(self, kind, depth):
        streams = [s for s in self.place.earlier if isinstance(s.kind, tuple) and kind in s.kind]
        if not streams:
            return None
        stream = self.rng.choice(streams)
        return self.note("projection", f"({self.latest(stream, 0)}.{stream.kind.index(kind)})")

    def chain(self, kind, depth, operators):
        """Without brackets, so that precedence decides."""
        text = self.any(kind, depth)
        for _ in range(self.rng.randint(1, 2)):
            operator = self.rng.choice(operators)
            text += f" {self.note(f'operator {operator}', operator)} {self.any(kind, depth)}"
        return f"({text})"

    def logic(self, kind, depth):
        if self.rng.random() < 0.25:
            return self.note("not", f"({self.rng.choice(('!', '¬'))}{self.any(kind, depth)})")
        return self.chain(kind, depth, CONNECTIVES)

    def comparison(self, _, depth):
        kinds = {stream.kind for stream in self.place.earlier} - {"Bytes"}
        left, kind = self.anchored(kinds, depth)
        ordered = kind in NUMBERS or kind == "String"
        operator = self.rng.choice(COMPARISONS if ordered else ("==", "!="))
        return self.note(f"operator {operator}", f"({left} {operator} {self.any(kind, depth)})")

    def arithmetic(self, kind, depth):
        if kind in SIGNED + FLOATS and self.rng.random() < 0.15:
            return self.note("negation", f"(-{self.any(kind, depth)})")
        if kind in INTEGERS:
            return self.chain(kind, depth, "+-*")
        # A product of two streams can overflow, and then a difference is NaN.
        factor = self.rng.choice(("0.5", "1.5", "2.0") if kind in FLOATS else ("2.0", "3.0"))
        return self.note("operator *", f"({self.chain(kind, depth, '+-')} * {factor})")

    def quotient(self, kind, depth):
        operator = self.rng.choice(("/", "%", "**"))
        left = self.any(kind, depth)
        if operator == "**":
            base = left if kind in INTEGERS else f"({left} % 8.0)"
            text = f"({base} ** {self.rng.randint(0, 3)}{'.0' if kind in FLOATS else ''})"
        elif kind in INTEGERS:
            text = f"({left} {operator} ({self.any(kind, depth)} % 3 + 3))"
        else:
            text = f"({left} {operator} ({self.any(kind, depth)} % 2.0 + 2.5))"
        return self.note(f"operator {operator}", text)

    def bits(self, kind, depth):
        if kind in UNSIGNED and self.rng.random() < 0.5:
            operator = self.rng.choice(("<<", ">>"))
            text = f"({self.any(kind, depth)} {operator} {self.rng.randint(0, 4)})"
            return self.note(f"operator {operator}", text)
        if self.rng.random() < 0.2:
            return self.note("operator ~", f"(~{self.any(kind, depth)})")
        return self.chain(kind, depth, "&|^+")

    def extreme(self, kind, depth):
        name = self.rng.choice(("min", "max") if kind in UNSIGNED else ("min", "max", "abs"))
        first = self.argument(kind, depth)
        if not first:
            return None
        operands = first if name == "abs" else f"{first}, {self.any(kind, depth)}"
        return self.note(name, f"{name}({operands})")

    def function(self, kind, depth):
        x = self.argument(kind, depth)
        if not x:
            return None
        calls = {
            "sqrt": f"sqrt(abs({x}))",
            "arcsin": f"arcsin({x} % 1.0)",
            "arccos": f"arccos({x} % 1.0)",
            "round": f"round({x}, {self.rng.randint(0, 2)})",
        } | {name: f"{name}({x})" for name in ("sin", "cos", "tan", "arctan")}
        name = self.rng.choice([name for name in calls if name != "round" or kind == "Float64"])
        return self.note(name, calls[name])

    def cast(self, kind, depth):
        group = next(group for group in (SIGNED, UNSIGNED, FLOATS) if kind in group)
        narrower = {stream.kind for stream in self.place.earlier} & set(group[: group.index(kind)])
        if narrower and kind in INTEGERS and self.rng.random() < 0.5:
            text, source = self.anchored(narrower, depth)
            return self.note("widen", f"widen<{kind}, {source}>({text})")
        # The reference dies on a conversion from one float to another.
        source = self.rng.choice([other for other in INTEGERS + FLOATS if other not in group])
        text = self.any(source, depth)
        if kind in FLOATS:
            text += " % 100"
        return self.note("cast", f"cast<{source}, {kind}>({text})")

    def byte(self, kind, depth):
        sources = [s for s in self.in_step() if s.kind == "Bytes"]
        if kind != "UInt8" or not sources:
            return None
        text = f"{self.read(self.rng.choice(sources))}.at(index: {self.rng.randint(0, 2)})"
        return self.note("at", self.with_default(text, kind, depth))

    def matches(self, _, depth):
        pattern = self.rng.choice(PATTERNS)
        return self.note("matches", f'{self.any("String", depth)}.matches(regex: "{pattern}")')

    def format(self, _, depth):
        # No texts, which a recursion would make ever longer.
        kinds = ("Bool", *INTEGERS, *FLOATS)
        values = [self.anchored(kinds, depth)[0] for _ in range(self.rng.randint(1, 3))]
        pattern = " / ".join("{{}}" for _ in values)
        return self.note("format", f'"<{pattern}>".format({", ".join(values)})')
