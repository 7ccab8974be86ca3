"""Runs the sides of a comparison in turns, and prints their medians and ratios."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from daemons import SERVERS, find_program


@dataclass(frozen=True)
class Side:
    label: str
    command: Sequence[str | Path]
    did_the_work: Callable[[Path], bool]  # given the file that holds its output


def peer(name: str) -> str:
    """The program itself, since starting its wrapper would count against it."""
    unpacked = SERVERS / "root/usr/bin" / name
    return str(unpacked) if unpacked.exists() else find_program(name)


def environment_for(program: str | Path) -> dict[str, str]:
    environment = {name: value for name, value in os.environ.items() if name != "SARES_KEY_FILE"}
    if str(program).startswith(str(SERVERS)):
        environment["LD_LIBRARY_PATH"] = ":".join(map(str, SERVERS.glob("root/usr/lib/*-linux-*")))
    return environment


def run_once(side: Side, output: Path, launcher: Sequence[str] = ()) -> tuple[float, float]:
    """Returns the CPU time and the elapsed time, in seconds."""
    with output.open("wb") as file:
        start = time.perf_counter()
        process = subprocess.Popen([*launcher, *side.command], stdin=subprocess.DEVNULL,
                                   stdout=file, env=environment_for(side.command[0]))
        _, status, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0 or not side.did_the_work(output):
        sys.exit(f"{side.label} did not do the work (exit status {process.returncode})")
    return usage.ru_utime + usage.ru_stime, elapsed


def medians(sides: Sequence[Side], folder: Path, rounds: int, elapsed: bool = False) -> list[float]:
    samples = [[run_once(side, folder / "out")[elapsed] for side in sides] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*samples)]


def peak_megabytes(side: Side, folder: Path) -> float:
    """Through GNU time: a child of this process would inherit its peak."""
    run_once(side, folder / "out", ["/usr/bin/time", "-f", "%M", "-o", str(folder / "peak")])
    return int((folder / "peak").read_text()) * 1024 / 1e6


def show(title: str, unit: str, figures: dict[str, float]) -> None:
    print(f"\n{title}")
    for label, figure in figures.items():
        print(f"  {label:<44}{figure:10.{0 if figure >= 100 else 2 if figure >= 1 else 3}f} {unit}")


def judge(what: str, figure: float, target: float) -> None:
    verdict = "met" if figure <= target else "MISSED"
    print(f"  {what:<44}{figure:10.2f}    target: at most {target:g}, {verdict}", flush=True)
