"""A benchmark's results as Markdown tables, and whether it has met its targets."""


class Report:
    def __init__(self):
        self._missed = False

    def section(self, title):
        print(f"\n## {title}")

    def table(self, *headings):
        print()
        self.row(*headings)
        self.row(*["---"] * len(headings))

    def row(self, *cells):
        print(f"| {' | '.join(map(str, cells))} |", flush=True)

    def verdict(self, met):
        """The cell for a target."""
        self._missed |= not met
        return "met" if met else "**missed**"

    @property
    def exit_status(self):
        return int(self._missed)
