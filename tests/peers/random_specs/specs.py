"""A random specification and its trace."""

import random
from fractions import Fraction
from functools import partial, reduce

from peers.random_specs.expressions import COMPARISONS, CONNECTIVES, Expressions
from peers.random_specs.model import (
    FLOATS,
    INTEGERS,
    NUMBERS,
    STATIC,
    Family,
    OnEvent,
    Periodic,
    Place,
    Stream,
    type_text,
)
from peers.random_specs.traces import random_cell, random_trace

KEY_KINDS = (*INTEGERS, "Bool", "String")
PERIODS = tuple(map(Fraction, ("1/4", "1/2", "1", "1", "3/2", "2")))
# No number of nanoseconds holds these. The reference hangs on a window that they read.
ODD_PERIODS = tuple(map(Fraction, ("1/3", "1/7", "1/2", "1")))

# What a run must be seen to have compared.
FEATURES = (
    *(f"type {kind}" for kind in (*NUMBERS, "Bool", "String", "Bytes")),
    *(f"operator {sign}" for sign in (*"+-*/%&|^~", "**", "<<", ">>", *COMPARISONS, *CONNECTIVES)),
    *("not", "negation", "if", "tuple", "projection", "constant", "cast", "widen"),
    *("sqrt", "sin", "cos", "tan", "arcsin", "arccos", "arctan", "abs", "min", "max", "round"),
    *("format", "matches", "at", "delta", "prob", "mirrors", "defaults", "recursion"),
    *("last", "offset", "offset in brackets", "hold", "get", "is_fresh", "when", "several clauses"),
    *("inferred pacing", "disjunctive pacing", "@true", "global clock", "local clock"),
    *("period with a fraction of a nanosecond", "period without a clock"),
    *("close that reads its family", "hold across clocks"),
    *("over", "over_exactly", "over_discrete", "over_exactly_discrete"),
    *("global window", "local window", "window over an instance"),
    *(f"using {name}" for name in ("count", "sum", "min", "max", "avg", "integral", "last")),
    *(f"using {name}" for name in ("percentile", "var", "sd", "cov", "true_ratio")),
    *("using forall", "using exists", "all instances", "fresh instances", "instance condition"),
    *(f"spawn with {count} parameters" for count in range(3)),
    *("close", "periodic close", "guard that names an instance", "trigger with parameters"),
)


class RandomSpec:
    """Has `text`, `trace`, and the names of the `features` that it uses."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.features = set()
        self.constants = {}
        self.has_windows = rng.random() < 0.93
        # The reference's integral is right only on whole seconds.
        self.whole_seconds = self.has_windows and rng.random() < 0.25
        self.lines = []

        self.inputs = self.declare_inputs()
        self.declare_constant()
        # What spawns and shared guards read: the inputs, and an output that reads only them.
        self.sources = [*self.inputs, self.declare_source()]
        families = [STATIC, STATIC] + [self.family() for _ in range(rng.randint(0, 2))]
        self.outputs = []
        for number in range(rng.randint(3, 8)):
            self.outputs.append(self.plan_output(f"s{number}", rng.choice(families)))
        for family in families:
            self.extend_close(family)
        self.declare_outputs(families)

        self.text = "\n".join(["import math", "import regex", *self.lines, ""])
        cells = {stream.name: partial(random_cell, rng, stream.kind) for stream in self.inputs}
        gaps = (0, 1, 1, 1, 2) if self.whole_seconds else (0, 0.125, 0.25, 0.25, 0.5, 0.5, 1, 3)
        self.trace = random_trace(rng, cells, gaps, rows=30)

    def chance(self, probability):
        return self.rng.random() < probability

    def expressions(self, place):
        return Expressions(self.rng, place, self)

    def declare_inputs(self):
        others = (*NUMBERS, "Bool", "Bool", "String", "String", "Bytes", "Int64", "Float64")
        kinds = ["Int64", "Float64", *self.rng.choices(others, k=self.rng.randint(1, 4))]
        inputs = [
            Stream(f"i{number}", kind, OnEvent.of([f"i{number}"]), is_input=True)
            for number, kind in enumerate(kinds)
        ]
        self.lines += [f"input {stream.name} : {stream.kind}" for stream in inputs]
        self.features |= {f"type {kind}" for kind in kinds}
        return inputs

    def declare_constant(self):
        kind = self.rng.choice(("Int64", "Float64"))
        self.lines.append(f"constant LIMIT : {kind} := {random_cell(self.rng, kind)}")
        self.constants[kind] = "LIMIT"

    def declare_source(self):
        stream = Stream("source", self.rng.choice(("Int64", "Bool")), self.event_pacing())
        place = Place(stream.pacing, earlier=self.inputs, everyone=[*self.inputs, stream])
        value = self.expressions(place).any(stream.kind, 2)
        self.lines.append(f"output source : {stream.kind} {stream.pacing.text()} := {value}")
        return stream

    def event_pacing(self, *needed):
        if not needed and self.chance(0.05):
            self.features.add("@true")
            return OnEvent.of([])
        names = [stream.name for stream in self.inputs]
        alternatives = [
            [*needed, *self.rng.sample(names, self.rng.randint(0 if needed else 1, 2))]
            for _ in range(1 if self.chance(0.75) else 2)
        ]
        pacing = OnEvent.of(*alternatives)
        if len(pacing.alternatives) > 1:
            self.features.add("disjunctive pacing")
        return pacing

    def periodic_pacing(self, local=False):
        self.features.add("local clock" if local else "global clock")
        if not self.has_windows and not local:
            self.features.add("period with a fraction of a nanosecond")
            return Periodic(self.rng.choice(ODD_PERIODS))
        return Periodic(self.rng.choice(PERIODS), local)

    def simple_condition(self, pacing, family=STATIC):
        return self.expressions(Place(pacing, family, earlier=self.sources)).comparison("Bool", 0)

    def family(self):
        candidates = [stream for stream in self.inputs if stream.kind in KEY_KINDS]
        keys = self.rng.sample(candidates, min(self.rng.choice((0, 1, 1, 1, 2)), len(candidates)))
        names = tuple(key.name for key in keys)
        family = Family(tuple((f"p{i}", key.kind) for i, key in enumerate(keys)), keys=names)
        self.features.add(f"spawn with {len(keys)} parameters")

        pacing = self.event_pacing(*names) if keys or self.chance(0.7) else self.periodic_pacing()
        family.spawn = f"spawn {pacing.text()}"
        if not keys or self.chance(0.4):
            family.spawn += f" when {self.simple_condition(pacing)}"
        if keys:
            family.spawn += f" with ({', '.join(names)})"
        if self.chance(0.6):
            family.close = self.close_clause(family)
        return family

    def close_clause(self, family):
        if self.chance(0.3):
            self.features.add("periodic close")
            pacing = self.periodic_pacing(local=self.chance(0.5))
            # The reference runs no clock unless some output is periodic.
            self.lines.append(f"output beat{len(self.lines)} @1Hz := true")
            return f"close {pacing.text()} when {self.simple_condition(pacing, family)}"
        self.features.add("close")
        pacing = self.event_pacing(*family.keys)
        condition = self.simple_condition(pacing, family)
        if family.keys and self.chance(0.6):
            condition = f"{self.key_condition(family)} && {condition}"
        return f"close {pacing.text()} when {condition}"

    def extend_close(self, family):
        """A close may read any stream, its own family's too."""
        members = [stream for stream in self.outputs if stream.family is family]
        members = [stream for stream in members if stream.kind in (*NUMBERS, "Bool")]
        if not family.close or not members or self.chance(0.5):
            return
        stream = self.rng.choice(members)
        names = ", ".join(name for name, _ in family.parameters)
        instance = f"{stream.name}({names})" if names else stream.name
        default, limit = (random_cell(self.rng, stream.kind) for _ in range(2))
        operator = "==" if stream.kind == "Bool" else "<"
        family.close += f" && {instance}.hold(or: {default}) {operator} {limit}"
        self.features.add("close that reads its family")

    def key_condition(self, family):
        self.features.add("guard that names an instance")
        pairs = zip(family.parameters, family.keys, strict=True)
        return " && ".join(" == ".join(self.rng.sample((p, key), 2)) for (p, _), key in pairs)

    def value_type(self):
        kinds = [stream.kind for stream in self.inputs if stream.kind != "Bytes"]
        kinds += ["Bool", "Bool", "UInt64", "UInt8", "String", "Float64", "Int64"]
        if self.chance(0.03):
            return ("Float64", "Float64")
        if self.chance(0.1):
            return tuple(self.rng.choices(kinds, k=self.rng.randint(2, 3)))
        return self.rng.choice(kinds)

    def plan_output(self, name, family):
        stream = Stream(name, self.value_type(), None, family)
        relatives = [s for s in self.outputs if s.family is family and s.shares_pacing]
        if relatives and self.chance(0.4):
            relative = self.rng.choice(relatives)
            stream.pacing, stream.guard = relative.pacing, relative.guard
        # The reference never runs a local close on an event-driven stream.
        elif self.chance(0.4) or family.close.startswith("close @Local"):
            stream.pacing = self.periodic_pacing(local=family is not STATIC and self.chance(0.6))
        elif family.keys and self.chance(0.6):
            stream.pacing = self.event_pacing(*family.keys)
            stream.guard = self.key_condition(family)
        else:
            stream.pacing = self.event_pacing()
            if self.chance(0.25):
                stream.guard = self.simple_condition(stream.pacing)
        stream.shares_pacing = self.chance(0.8)
        return stream

    def declare_outputs(self, families):
        declarations = []
        for number, stream in enumerate(self.outputs):
            declarations.append(self.output(stream, self.sources + self.outputs[:number]))
        for _ in range(self.rng.randint(1, 2)):
            declarations.append(self.trigger(self.plan_output("", self.rng.choice(families))))
        declarations += [self.statistic(f"t{number}") for number in range(2)]
        declarations += [self.mirror(), self.probability(), self.byte(), self.news()]
        # The reference dies on a condition over instances of a stream that is declared later.
        if "instance condition" not in self.features:
            self.rng.shuffle(declarations)
        self.lines += filter(None, declarations)

    def place_for(self, stream, earlier, pacing=None):
        everyone = self.inputs + self.outputs
        return Place(pacing or stream.pacing, stream.family, stream.guard, earlier, everyone)

    def head(self, keyword, stream):
        parameters = ", ".join(f"{name}: {kind}" for name, kind in stream.family.parameters)
        return f"{keyword} {stream.name}" + (f"({parameters})" if parameters else "")

    def clause(self, place, kind, has_own_condition):
        expressions = self.expressions(place)
        conditions = [place.guard, expressions.any("Bool", 1) if has_own_condition else ""]
        when = " && ".join(filter(None, conditions))
        if when:
            self.features.add("when")
        value = expressions.any(kind, self.rng.randint(1, 3))
        return f"eval {self.pacing_text(place)} {f'when {when} ' if when else ''}with {value}"

    def declaration(self, head, family, clauses):
        return "\n  ".join(filter(None, [head, family.spawn, *clauses, family.close]))

    def output(self, stream, earlier):
        head = self.head("output", stream)
        if stream.kind != "Bool" or self.chance(0.5):
            head += f" : {type_text(stream.kind)}"
        place = self.place_for(stream, earlier)
        if stream.shares_pacing and stream.family is STATIC and not stream.guard:
            value = self.expressions(place).any(stream.kind, 3)
            return f"{head} {self.pacing_unless_inferred(place)} := {value}"

        clauses = [self.clause(place, stream.kind, not stream.shares_pacing)]
        while not stream.shares_pacing and len(clauses) < 3 and self.chance(0.5):
            self.features.add("several clauses")
            place = self.place_for(stream, earlier)
            if isinstance(stream.pacing, OnEvent) and self.chance(0.5):
                place = self.place_for(stream, earlier, stream.pacing.both(self.event_pacing()))
            clauses.append(self.clause(place, stream.kind, self.chance(0.6)))
        return self.declaration(head, stream.family, clauses)

    def pacing_unless_inferred(self, place):
        pacings = [stream.pacing for stream in place.read_in_step if stream.is_input]
        if pacings and reduce(OnEvent.both, pacings).implies(place.pacing):
            self.features.add("inferred pacing")
            return ""
        return self.pacing_text(place)

    def pacing_text(self, place):
        """A period that names no clock is local in a spawned stream, and global elsewhere."""
        pacing = place.pacing
        if isinstance(pacing, OnEvent) or pacing.local == (place.family is STATIC):
            return pacing.text()
        if self.chance(0.5):
            return pacing.text()
        self.features.add("period without a clock")
        return f"@{pacing.rate()}"

    def trigger(self, stream):
        place = self.place_for(stream, self.inputs + self.outputs)
        if stream.family is STATIC and not stream.guard and self.chance(0.6):
            condition = self.expressions(place).any("Bool", 2)
            return f'trigger {self.pacing_unless_inferred(place)} {condition} "alarm"'
        if stream.family.parameters:
            self.features.add("trigger with parameters")
        clause = self.clause(place, "String", has_own_condition=True)
        return self.declaration(self.head("trigger", stream), stream.family, [clause])

    def statistic(self, name):
        """A window whose last digits depend on the order of its sums, so that nothing reads it."""
        place = Place(self.periodic_pacing() if self.chance(0.7) else self.event_pacing())
        place.earlier = self.inputs + self.outputs
        expressions = self.expressions(place)
        options = [
            (stream, aggregation)
            for stream in expressions.window_targets()
            for aggregation in self.statistics_of(stream, place)
        ]
        if not options:
            return None
        stream, aggregation = self.rng.choice(options)
        kind = stream.kind if stream.kind in FLOATS and aggregation != "integral" else "Float64"
        value = expressions.window_over(stream, aggregation, kind, 0)
        return f"output {name} {place.pacing.text()} := {value}"

    def statistics_of(self, stream, place):
        names = ["var", "sd", "sum", "avg"] if stream.kind in FLOATS else []
        if stream.kind == ("Float64", "Float64"):
            names += ["cov"] * 10
        # The reference has this one only for sliding windows, and only once for a stream.
        can_have_ratio = stream.is_input and isinstance(place.pacing, Periodic)
        if stream.kind == "Bool" and can_have_ratio and "using true_ratio" not in self.features:
            names += ["true_ratio"] * 2
        if self.whole_seconds and stream.is_input and stream.kind in ("Int64", "Float64"):
            names += ["integral"] * 2
        return names

    def mirror(self):
        source = self.rng.choice(self.outputs)
        if not source.shares_pacing or source.family is not STATIC or not self.chance(0.3):
            return None
        self.features.add("mirrors")
        return f"output m mirrors {source.name} when {self.simple_condition(source.pacing)}"

    def probability(self):
        if not self.chance(0.1):
            return None
        self.features.add("prob")
        return f"output q := prob(of: i1 > 0.0{self.rng.choice(('', ', given: i0 > 0'))})"

    def byte(self):
        """This and the next would be rare if left to chance."""
        sources = [stream for stream in self.inputs if stream.kind == "Bytes"]
        if not sources:
            return None
        place = Place(sources[0].pacing, earlier=self.inputs)
        return f"output b : UInt8 := {self.expressions(place).byte('UInt8', 1)}"

    def news(self):
        stream = self.rng.choice(self.outputs)
        if not stream.family.parameters or not stream.shares_pacing:
            return None
        place = Place(stream.pacing, earlier=[*self.inputs, stream])
        kind = stream.kind if stream.kind in (*INTEGERS, "Bool") else "UInt64"
        if isinstance(stream.pacing, Periodic):
            place.pacing = self.periodic_pacing()
        value = self.expressions(place).over_instances(kind, 1)
        return f"output n : {kind} {place.pacing.text()} := {value}"
