"""The reviewer's command."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import ucbench
from ucbench.cli.options import Jobs, say
from ucbench.errors import InputError


def verify(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A results folder. Nothing in it is changed.")],
    no_replay: Annotated[bool, typer.Option("--no-replay", help="Check only the files, and run no code.")] = False,
    sample: Annotated[int | None, typer.Option(metavar="N", min=1, help="Replays of each solver. Default: 3.")] = None,
    replay_all: Annotated[bool, typer.Option("--all", help="Replay every run.")] = False,
    seed: Annotated[int, typer.Option(metavar="N", help="It picks the sample.")] = 0,
    jobs: Jobs = None,
) -> None:
    """Check a results folder as a reviewer would.

    Replaying runs the plugins in the folder, with your rights. For a folder that you do not trust, use --no-replay.
    """
    if no_replay + replay_all + (sample is not None) > 1:
        raise InputError("Give only one of --no-replay, --sample and --all.")
    if not no_replay and (folder / "plugins").is_dir() and sys.stdin.isatty() and sys.stderr.isatty():
        no_replay = not typer.confirm("Replaying runs the folder's plugins, with your rights. Replay?", True, err=True)
    replay = 0 if no_replay else sample or 3
    verification = ucbench.verify(folder, replay="all" if replay_all and replay else replay, seed=seed, jobs=jobs)
    for line in verification.lines():
        say(line)
    if not verification.ok:
        raise typer.Exit(1)
