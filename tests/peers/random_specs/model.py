"""What the generator knows of types, pacings and streams."""

from dataclasses import dataclass, field
from fractions import Fraction

SIGNED = ("Int8", "Int16", "Int32", "Int64")
UNSIGNED = ("UInt8", "UInt16", "UInt32", "UInt64")
FLOATS = ("Float32", "Float64")
FIXED = ("Fixed64_32", "UFixed32_16")
INTEGERS = SIGNED + UNSIGNED
NUMBERS = INTEGERS + FLOATS + FIXED
WORDS = ("on", "off", "idle", "P0420", "Öl", "a b")


def type_text(kind):
    """A type is a name, or a tuple of types."""
    return kind if isinstance(kind, str) else f"({', '.join(map(type_text, kind))})"


@dataclass(frozen=True)
class OnEvent:
    """Holds when all the inputs of any one alternative have a value."""

    alternatives: frozenset

    @staticmethod
    def of(*alternatives):
        """Without those that contain another, which the reference would not see to be idle."""
        sets = set(map(frozenset, alternatives))
        return OnEvent(frozenset(one for one in sets if not any(other < one for other in sets)))

    def implies(self, other):
        return isinstance(other, OnEvent) and all(
            any(needed <= given for needed in other.alternatives) for given in self.alternatives
        )

    def both(self, other):
        return OnEvent.of(*(a | b for a in self.alternatives for b in other.alternatives))

    def text(self):
        terms = sorted(" && ".join(sorted(inputs)) or "true" for inputs in self.alternatives)
        return f"@({terms[0]})" if len(terms) == 1 else f"@(({') || ('.join(terms)}))"


@dataclass(frozen=True)
class Periodic:
    seconds: Fraction
    local: bool = False

    def implies(self, other):
        return (
            isinstance(other, Periodic)
            and self.local == other.local
            and self.seconds % other.seconds == 0
        )

    def rate(self):
        hertz = 1 / self.seconds
        return f"{hertz}Hz" if hertz.denominator == 1 else f"{float(self.seconds)}s"

    def text(self):
        return f"@{'Local' if self.local else 'Global'}({self.rate()})"


@dataclass(eq=False)
class Family:
    """The parameters, spawn and close that streams must share to read each other synchronously."""

    parameters: tuple = ()
    spawn: str = ""
    close: str = ""
    # The inputs whose values become the parameters.
    keys: tuple = ()


STATIC = Family()


@dataclass(eq=False)
class Stream:
    name: str
    kind: object
    pacing: object
    family: Family = STATIC
    # A condition that other streams may share, and so read this one synchronously.
    guard: str = ""
    is_input: bool = False
    # False if it has conditions that no other stream can repeat.
    shares_pacing: bool = True


@dataclass
class Place:
    """Where an expression stands, which decides what it may read."""

    pacing: object
    family: Family = STATIC
    guard: str = ""
    # Streams that are evaluated earlier, and all whose past may be read.
    earlier: list = field(default_factory=list)
    everyone: list = field(default_factory=list)
    read_in_step: list = field(default_factory=list)

    def is_in_step_with(self, stream):
        return (
            stream.shares_pacing
            and self.pacing.implies(stream.pacing)
            and stream.family in (STATIC, self.family)
            and stream.guard in ("", self.guard)
        )
