"""Runs the commands of the README and the tutorial, in order, and checks the output they show.

In a `console` block a command starts with "$ ", and the lines after it must appear in its output,
with "..." for any text. A block after "<!-- file: NAME -->" is saved under that name. A simulator
on this machine stands in for every adapter.
"""

import re
import shlex
import signal
import subprocess
from contextlib import ExitStack
from dataclasses import dataclass, field

import pytest

from support.product import ROOT, free_port, obdmon, started, wait_until
from support.simulator import simulator

BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\s*)?^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# These need devices, a broker or files that other tests provide. Here only their flags are checked.
NOT_RUN = re.compile(r"can:|mqtts?://|adapters$|--add$")
PAGES = ["tutorial", "testing-rules", "electric-cars", "position", "trouble-codes", "backtest"]


@dataclass
class Command:
    words: list
    shown: list = field(default_factory=list)


def commands_in(block, language):
    commands = []
    for line in block.replace("\\\n", " ").splitlines():
        if language == "sh" or line.startswith("$ "):
            commands.append(Command(shlex.split(line.removeprefix("$ "), comments=True)))
        elif commands:
            commands[-1].shown.append(line)
    return [command for command in commands if command.words]


def assert_shown(shown, output):
    lines = iter(output.splitlines())
    for expected in shown:
        parts = (re.escape(part.strip()) for part in expected.split("..."))
        assert any(re.search(".*".join(parts), line) for line in lines), f"{expected}\n{output}"


def on_this_machine(words, folder, simulators):
    """The words, with a simulator for an adapter and a free loopback port for a page."""
    words = list(words)
    if "--http" in words:
        words[words.index("--http") + 1] = str(free_port())
    if "--source" in words:
        at = words.index("--source") + 1
        if not words[at].startswith("sim:"):
            listen = "tcp:127.0.0.1:0" if words[at].startswith("tcp:") else f"pty:{folder}/adapter"
            words[at] = simulators.enter_context(simulator(listen)).address
    return words


def run_until_online(words, folder):
    """A run in real time is interrupted, as its reader would interrupt it."""
    log = folder / "output.txt"
    with (
        log.open("w") as output,
        started(*words, cwd=folder, stdout=output, stderr=subprocess.STDOUT) as process,
    ):
        wait_until(lambda: "online" in log.read_text() or process.poll() is not None, "online")
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0, log.read_text()
    return log.read_text()


def run_obdmon(command, folder):
    words = command.words[1:]
    if any(NOT_RUN.match(word) for word in words) or words[0] == "sim":
        flags = [word for word in words if word.startswith("--")]
        help_text = obdmon(words[0], "--help").stdout
        assert [flag for flag in flags if flag not in help_text] == []
        return
    with ExitStack() as simulators:
        words = on_this_machine(words, folder, simulators)
        if words[0] == "run" and "max" not in words:
            output = run_until_online(words, folder)
        else:
            with started(*words, cwd=folder, stderr=subprocess.STDOUT) as process:
                output = process.communicate(timeout=120)[0]
                assert process.returncode == 0, f"{command.words}\n{output}"
    assert_shown(command.shown, output)


@pytest.mark.parametrize("page", ["README.md", *(f"docs/{name}.md" for name in PAGES)])
def test_the_commands_work_as_shown(page, tmp_path):
    (tmp_path / "specs").symlink_to(ROOT / "specs")
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    jobs = subprocess.run([ROOT / "run"], capture_output=True, text=True, check=False).stderr
    ran = 0
    for name, language, block in BLOCK.findall((ROOT / page).read_text()):
        if titled := re.match(r"// (\S+\.lola)\n", block):
            name = titled[1]
        if name:
            (tmp_path / name).write_text(block)
        for command in commands_in(block, language) if language in ("sh", "console") else []:
            if command.words[0] == "./run":
                assert f"\n  {command.words[1]} " in jobs
            elif command.words[0] in ("obdmon", "build/obdmon"):
                run_obdmon(command, tmp_path)
                ran += 1
    assert ran > 0


def test_every_link_between_the_pages_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    pages = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
    broken, reached = [], set()
    for page in pages:
        for file, anchor in re.findall(r"\]\((?!https:)([\w./-]*)#?([\w-]*)\)", page.read_text()):
            target = (page.parent / file).resolve() if file else page
            reached.add(target)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []
    assert set(pages) - reached == {ROOT / "README.md"}
