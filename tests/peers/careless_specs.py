"""Seeded RTLola specifications that may or may not be well-formed."""

import re

TOKEN = re.compile(r'"[^"]*"|\d+\.\d+\w*|\w+|:=|==|!=|<=|>=|<<|>>|&&|\|\||\*\*|->|=>|\S')

# A word is replaced by another of its group, which mostly leaves the text parsable.
GROUPS = [
    group.split()
    for group in (
        "+ - * / % ** & | ^ << >> < <= > >= == != && || ->",
        "Int8 Int32 Int64 UInt8 UInt64 Float32 Float64 Fixed Bool String Bytes",
        "0 1 -1 2.5 -0.5 true false",
        "1Hz 2Hz 0.5Hz 1s 500ms 3s",
        "count sum min max avg integral last median var sd cov forall exists",
        "over over_exactly over_discrete over_exactly_discrete over_instances",
        "hold get last",
        "abs sqrt sin min round cast widen",
        "spawn eval close",
        "when with",
        "Global Local",
        "all fresh",
    )
]


def mutated(text, random):
    """The text with one word replaced, dropped or doubled, or with a line dropped."""
    tokens = list(TOKEN.finditer(text, text.index("output")))
    names = re.findall(r"(?:input|output|constant) (\w+)", text)
    groups = {word: group for group in (*GROUPS, names) for word in group}
    change = random.choices(["kin", "drop", "double", "any", "line"], [12, 2, 1, 1, 2])[0]
    if change == "line":
        lines = text.splitlines(keepends=True)
        del lines[random.randrange(len(lines))]
        return "".join(lines)
    replaceable = [token for token in tokens if token[0] in groups]
    token = random.choice(replaceable if change == "kin" and replaceable else tokens)
    replacement = {
        "kin": random.choice(groups.get(token[0], ["x"])),
        "drop": "",
        "double": f"{token[0]} {token[0]}",
        "any": random.choice(tokens)[0],
    }[change]
    return text[: token.start()] + replacement + text[token.end() :]


class CarelessTiming:
    """Well-typed streams that read each other with no regard for pacing, filters or lifetimes.

    All draw on the same few clauses, so that many of the reads happen to be sound.
    """

    INPUTS = "input a: Int64, b: Int64, p: Bool, q: Bool\n"
    EVENTS = ("@(a && b && p && q)", "@(a && p && q)", "@(a && b && p || q)", "@(a || b)", "@true")
    CLOCKS = ("@1Hz", "@Global(1Hz)", "@0.5Hz", "@Local(1Hz)")

    def __init__(self, random):
        self.random = random
        self.names = ["x", "y", "z"][: random.choice([2, 2, 3])]
        self.periodic = self.chance(0.3)
        share = random.choice([0, 0, 0.7, 1])
        self.parameterized = {name for name in self.names if self.chance(share)}
        self.terms = random.sample(["p", "q", "!p", "a > 1", "b.hold(or: 0) > 1"], 3)
        self.conditions = [self.condition(), self.condition()]
        self.habits = {part: random.choice([0, 0, 0.7, 1]) for part in ("spawn", "when", "close")}
        self.usual = {"spawn": self.guard(None), "close": self.guard(self.names[1])}
        self.text = self.INPUTS + "".join(map(self.output, self.names))

    def chance(self, probability):
        return self.random.random() < probability

    def condition(self):
        text = self.random.choice(self.terms)
        while self.chance(0.4):
            text += f" {self.random.choice(['&&', '||'])} {self.random.choice(self.terms)}"
        return text

    def pacing(self, periodic):
        choices = self.CLOCKS if periodic else self.EVENTS
        return self.random.choice(choices if self.chance(0.4) else choices[:1]) + " "

    def guard(self, reader):
        if self.chance(0.15):
            return f"{self.pacing(periodic=True)}when b.hold(or: 0) > 2"
        pacing = self.pacing(periodic=False) if self.chance(0.3) else ""
        if reader and self.chance(0.3):
            return f"{pacing}when {self.read(reader)} > 2"
        return f"{pacing}when {self.random.choice(self.conditions)}"

    def read(self, reader):
        earlier = self.names[: self.names.index(reader)]
        name = self.random.choice(self.names if self.chance(0.1) else earlier or ["a"])
        if name == "a":
            return "a.hold(or: 0)" if self.periodic else "a"
        stream = name
        if name in self.parameterized:
            stream += "(k)" if reader in self.parameterized else "(1)"
            if self.chance(0.2):
                selection = self.random.choice(["all", "fresh"])
                return f"{name}.aggregate(over_instances: {selection}, using: sum)"
        ways = {
            "": 6,
            ".last(or: 0)": 4,
            ".hold(or: 0)": 2,
            ".get(or: 0)": 1,
            ".aggregate(over: 2s, using: sum)": 0.5,
            ".aggregate(over_discrete: 2, using: sum)": 1,
        }
        return stream + self.random.choices(list(ways), list(ways.values()))[0]

    def clause(self, name, paced):
        pacing = self.pacing(self.periodic != self.chance(0.05)) if self.chance(paced) else ""
        when = ""
        if self.chance(self.habits["when"]):
            when = f"when {self.random.choice(self.conditions)} "
        if self.periodic:
            when = re.sub(
                r"\b([pq])\b", r"\1.hold(or: true)", when.replace("a >", "b.hold(or: 1) >")
            )
        value = " + ".join(self.read(name) for _ in range(self.random.choice([1, 1, 2])))
        return f"    eval {pacing}{when}with {value}\n"

    def output(self, name):
        spawn = self.usual["spawn"] if self.chance(0.8) else self.guard(None)
        if name in self.parameterized:
            guard = spawn if self.chance(self.habits["spawn"]) else ""
            text = f"output {name}(k): Int64\n    spawn {guard} with {self.random.choice('aaab')}\n"
        else:
            text = f"output {name}: Int64\n"
            text += f"    spawn {spawn}\n" if self.chance(self.habits["spawn"]) else ""
        if self.chance(0.15):
            text += self.clause(name, 1) + self.clause(name, 1)
        else:
            text += self.clause(name, 0.8 if self.periodic else 0.2)
        if self.chance(self.habits["close"]):
            close = self.usual["close"] if self.chance(0.7) else self.guard(name)
            # Without a spawn, obdmon takes a local clock for the global one on purpose.
            text += f"    close {close if 'spawn' in text else close.replace('Local', 'Global')}\n"
        return text
