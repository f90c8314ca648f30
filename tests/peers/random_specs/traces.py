"""Random traces in the CSV that both monitors read."""

from peers.random_specs.model import FIXED, FLOATS, SIGNED, UNSIGNED, WORDS


def random_cell(rng, kind):
    """Floats are quarters, so that the order in which a window adds them makes no difference."""
    if kind in SIGNED:
        return str(rng.randint(-3, 4))
    if kind in UNSIGNED:
        return str(rng.randint(0, 5))
    if kind in FLOATS:
        return str(rng.randint(-20, 20) / 4)
    if kind in FIXED:
        return str(rng.randint(0, 50) / 10)
    if kind == "Bytes":
        return rng.randbytes(rng.randint(1, 3)).hex()
    return rng.choice(("true", "false") if kind == "Bool" else WORDS)


def random_trace(rng, cells, gaps, rows):
    """`cells` maps each input's name to a function that draws a value."""
    density = {name: rng.choice((0.5, 0.8, 0.95)) for name in cells}
    lines = [",".join([*cells, "time"])]
    time = 0
    for _ in range(rows):
        time += rng.choice(gaps)
        row = [draw() if rng.random() < density[name] else "#" for name, draw in cells.items()]
        lines.append(",".join([*row, f"{time:.3f}"]))
    return "\n".join(lines) + "\n"
