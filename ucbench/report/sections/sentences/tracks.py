"""What each track means, for one who meets the word in a table."""

from collections.abc import Iterable

from ucbench.encodings.decoder import ENCODINGS
from ucbench.plugin.tracks import TRACKS, Track

MEANINGS: dict[Track, str] = {
    "commitments": "These solvers used only the shared scoring of on/off schedules.",
    **{encoding: f"These solvers used only the objective on the encoding {encoding}." for encoding in ENCODINGS},
    "open": "These solvers used more than the shared scoring, such as the case's data.",
    "none": "These runs ended before they used anything.",
    "unrecorded": "What these solvers used was not recorded.",
}
_IN_A_LEGEND: dict[Track, str] = {
    "commitments": "it used only the shared scoring",
    "open": "it used more, such as the case's data",
    "none": "it has no accepted run that used anything",
    "unrecorded": "its runs were stored without a track",
}


def track_legend(tracks: Iterable[Track]) -> str:
    present = set(tracks)
    parts = []
    if encodings := [track for track in TRACKS if track in present and track in ENCODINGS]:
        parts.append(f"{', '.join(encodings)} = it used only the objective on that encoding")
    parts += [f"{track} = {meaning}" for track, meaning in _IN_A_LEGEND.items() if track in present]
    if present == {"open"}:
        parts = ["open = it used more than the shared scoring, such as the case's data"]
    return f"Track: {'; '.join(parts)}."
