"""Random ways to read streams, each where the type system allows it."""

from peers.random_specs.model import FIXED, FLOATS, INTEGERS, SIGNED, STATIC, OnEvent, Periodic

DURATIONS = ("0.5s", "1s", "1500ms", "2s", "3s", "5s", "0.2min")
PERCENTILES = ("median", "pctl10", "pctl25", "pctl60", "pctl90")


def aggregations_into(kind, target):
    """Those that turn the target's values into that type, whatever order they are summed in."""
    names = ["count"] if kind == "UInt64" else []
    if kind == target.kind == "Bool":
        names += ["forall", "exists"]
    if kind == target.kind and kind in INTEGERS + FLOATS:
        names += ["min", "max", "last"]
    # Between two samples near the end of an integer's range, the reference's percentile overflows.
    if kind == target.kind and (kind in FLOATS or (kind in INTEGERS and target.is_input)):
        names += ["percentile"]
    if kind == target.kind and (kind in INTEGERS or (kind in FLOATS and target.is_input)):
        names += ["sum", "avg"]
    return names


class Accesses:
    """The base of Expressions, which supplies any() and literal()."""

    def __init__(self, rng, place, spec):
        self.rng = rng
        self.place = place
        self.constants = spec.constants
        self.features = spec.features
        self.has_windows = spec.has_windows

    def note(self, feature, text):
        self.features.add(feature)
        return text

    def access_makers(self):
        windows = [self.window, self.window, self.over_instances]
        return [self.past, self.sample, self.delta, self.across_clocks, *windows]

    def pick(self, streams, kind):
        suitable = [stream for stream in streams if stream.kind == kind]
        return self.rng.choice(suitable) if suitable else None

    def in_step(self):
        return [stream for stream in self.place.earlier if self.place.is_in_step_with(stream)]

    def read(self, stream):
        """Synchronously."""
        self.place.read_in_step.append(stream)
        names = [name for name, _ in stream.family.parameters]
        return f"{stream.name}({', '.join(names)})" if names else stream.name

    def instance(self, stream):
        """Asynchronously, so that any arguments will do."""
        arguments = [self.any(kind, 0) for _, kind in stream.family.parameters]
        return f"{stream.name}({', '.join(arguments)})" if arguments else stream.name

    def with_default(self, text, kind, depth):
        return self.note("defaults", f"{text}.defaults(to: {self.any(kind, min(depth, 1))})")

    def latest(self, stream, depth):
        if self.place.is_in_step_with(stream):
            return self.read(stream)
        default = self.any(stream.kind, min(depth, 0))
        return self.note("hold", f"{self.instance(stream)}.hold(or: {default})")

    def current(self, kind, _):
        stream = self.pick(self.in_step(), kind)
        return stream and self.read(stream)

    def parameter(self, kind, _):
        names = [name for name, other in self.place.family.parameters if other == kind]
        return self.rng.choice(names) if names else None

    def past(self, kind, depth):
        # A float that feeds on its own past can overflow.
        streams = self.place.earlier if kind in FLOATS + FIXED else self.place.everyone
        stream = self.pick(filter(self.place.is_in_step_with, streams), kind)
        if not stream:
            return None
        if stream not in self.place.earlier:
            self.features.add("recursion")
        name, back, default = self.read(stream), self.rng.randint(1, 3), self.any(kind, 0)
        forms = {
            "last": f"{name}.last(or: {default})",
            "offset": f"{name}.offset(by: -{back}, or: {default})",
            "offset in brackets": f"{name}[-{back}].defaults(to: {default})",
        }
        form = self.rng.choice(sorted(forms))
        return self.note(form, forms[form])

    def delta(self, kind, _):
        streams = [stream for stream in self.in_step() if not stream.family.parameters]
        stream = self.pick(streams, kind) if kind in SIGNED + FLOATS else None
        return stream and self.note("delta", f"delta({self.read(stream)}, or: {self.any(kind, 0)})")

    def of_same_clock(self):
        """Those that can be fresh in the place's cycles."""
        return [s for s in self.place.earlier if type(s.pacing) is type(self.place.pacing)]

    def sample(self, kind, depth):
        method = self.rng.choice(("hold", "hold", "get"))
        stream = self.pick(self.place.earlier if method == "hold" else self.fresh_ones(), kind)
        if not stream:
            return None
        return self.note(
            method, self.with_default(f"{self.instance(stream)}.{method}()", kind, depth)
        )

    def across_clocks(self, kind, _):
        """Events and deadlines are separate cycles, so such holds may form a loop."""
        if kind in FLOATS + FIXED or self.place.family is not STATIC:
            return None
        others = [s for s in self.place.everyone if type(s.pacing) is not type(self.place.pacing)]
        stream = self.pick([s for s in others if s.family is STATIC], kind)
        if not stream:
            return None
        return self.note("hold across clocks", f"{stream.name}.hold(or: {self.any(kind, 0)})")

    def fresh_ones(self):
        if isinstance(self.place.pacing, Periodic):
            return [s for s in self.of_same_clock() if s.pacing.local == self.place.pacing.local]
        return self.of_same_clock()

    def is_fresh(self, *_):
        streams = self.fresh_ones()
        if not streams:
            return None
        return self.note("is_fresh", f"{self.instance(self.rng.choice(streams))}.is_fresh()")

    def window_targets(self):
        family, pacing = self.place.family, self.place.pacing
        if not self.has_windows:
            return []
        if isinstance(pacing, OnEvent):
            # The reference dies on a discrete window whose reader has been closed.
            return [] if family.close else self.in_step()
        # It also stops a global window for good once a reader without parameters has been closed.
        stops = family.close and not family.parameters and not pacing.local
        return [] if stops else self.place.earlier

    def window(self, kind, depth):
        options = [(s, name) for s in self.window_targets() for name in aggregations_into(kind, s)]
        return self.window_over(*self.rng.choice(options), kind, depth) if options else None

    def window_over(self, stream, name, kind, depth):
        is_discrete = isinstance(self.place.pacing, OnEvent)
        # The reference does not always wait for these to fill.
        if is_discrete:
            is_hasty = name == "percentile"
        else:
            is_hasty = self.place.pacing.local and stream.family.parameters
        exact = self.rng.random() < 0.25 and not is_hasty
        label = "over_exactly" if exact else "over"
        if is_discrete:
            label += "_discrete"
            target, length = self.read(stream), self.rng.randint(1, 5)
        else:
            target, length = self.instance(stream), self.rng.choice(DURATIONS)
            self.features.add("local window" if self.place.pacing.local else "global window")
            if stream.family.parameters:
                self.features.add("window over an instance")
        self.features |= {label, f"using {name}"}
        using = self.rng.choice(PERCENTILES) if name == "percentile" else name
        text = f"{target}.aggregate({label}: {length}, using: {using})"
        total = name in ("count", "sum", "integral", "forall", "exists") and not exact
        return text if total else self.with_default(text, kind, depth)

    def over_instances(self, kind, depth):
        # The reference dies on every other aggregation over instances.
        known = ("count", "sum", "min", "max", "forall", "exists")
        options = [
            (stream, name)
            for stream in self.place.earlier
            for name in aggregations_into(kind, stream)
            if stream.family.parameters and name in known
        ]
        if not options:
            return None
        stream, name = self.rng.choice(options)
        selection = "all"
        if isinstance(stream.pacing, OnEvent) and self.place.pacing.implies(stream.pacing):
            selection = self.rng.choice(("all", "fresh"))
        self.features.add(f"{selection} instances")
        if self.rng.random() < 0.4:
            selection += self.note("instance condition", f"(where: {self.lambda_over(stream)})")
        text = f"{stream.name}.aggregate(over_instances: {selection}, using: {name})"
        return self.with_default(text, kind, depth) if name in ("min", "max") else text

    def lambda_over(self, stream):
        names = [f"c{i}" for i, _ in enumerate(stream.family.parameters)]
        head = names[0] if len(names) == 1 else f"({', '.join(names)})"
        position = self.rng.randrange(len(names))
        kind = stream.family.parameters[position][1]
        operator = self.rng.choice(("!=", "==") if kind == "Bool" else ("<", ">=", "!="))
        return f"{head} => {names[position]} {operator} {self.any(kind, 0)}"
