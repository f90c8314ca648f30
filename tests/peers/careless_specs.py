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
    PACINGS = ("@a", "@(a && p)", "@(a || b)", "@(a && b && p && q)", "@true", "@1Hz", "@2Hz")
    CLOCKS = ("@Global(1Hz)", "@Local(1Hz)", "@0.5Hz")

    def __init__(self, random):
        self.random = random
        self.names = ["w", "x", "y", "z"][: random.randint(2, 4)]
        self.parameterized = {name for name in self.names if random.random() < 0.3}
        self.terms = random.sample(["p", "q", "!p", "a > 1", "b.hold(or: 0) > 1"], 3)
        self.conditions = [self.condition(), self.condition()]
        self.pacings = random.sample(self.PACINGS + self.CLOCKS, 2)
        self.habits = {part: random.choice([0, 0, 0.5, 1]) for part in ("spawn", "when", "close")}
        self.usual = {"spawn": self.guard(None), "close": self.guard(self.names[0])}
        self.text = self.INPUTS + "".join(map(self.output, self.names))

    def chance(self, probability):
        return self.random.random() < probability

    def condition(self):
        text = self.random.choice(self.terms)
        while self.chance(0.4):
            text += f" {self.random.choice(['&&', '||'])} {self.random.choice(self.terms)}"
        return text

    def pacing(self, probability):
        return self.random.choice(self.pacings) + " " if self.chance(probability) else ""

    def guard(self, reader):
        if self.chance(0.2):
            return f"{self.pacing(0.3)}when {self.read(reader)} > 2"
        return f"{self.pacing(0.3)}when {self.random.choice(self.conditions)}"

    def read(self, reader):
        earlier = self.names[: self.names.index(reader)] if reader else []
        name = self.random.choice(self.names if self.chance(0.2) else earlier * 3 + ["a"])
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
        when = ""
        if self.chance(self.habits["when"]):
            when = f"when {self.random.choice(self.conditions)} "
        value = " + ".join(self.read(name) for _ in range(self.random.randint(1, 2)))
        return f"    eval {self.pacing(paced)}{when}with {value}\n"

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
            text += self.clause(name, 0.3)
        if self.chance(self.habits["close"]):
            text += f"    close {self.usual['close'] if self.chance(0.7) else self.guard(name)}\n"
        return text
