"""What a verification found."""

from dataclasses import dataclass, field

from ucbench.report.numbers import counted, listed

_MOST_SHOWN = 200


@dataclass
class Verification:
    """What `verify` returns. Printing it gives the text of the command line."""

    runs: int = 0  #: that the referee accepted, and that were held against their study and their trace
    plugins: int = 0  #: copies that are the code which their runs name
    repeated: int = 0  #: runs that were replayed, and took the same course
    findings: list[str] = field(default_factory=list)  #: what does not agree
    not_repeated: list[str] = field(default_factory=list)  #: what could not be repeated, and why; these are no findings
    notes: list[str] = field(default_factory=list)  #: what else a reviewer should know
    unconfirmed: list[str] = field(default_factory=list)  #: solvers of which no run was repeated

    @property
    def ok(self) -> bool:
        return not self.findings

    def lines(self) -> list[str]:
        lines = [f"Runs that agree with the referee, their study and their trace: {self.runs:,}"]
        if self.plugins:
            lines.append(f"Copies of plugins that agree with their runs: {self.plugins:,}")
        lines.append(f"Runs replayed with the same course: {self.repeated:,}")
        parts = {"Notes": self.notes, "Could not be repeated": self.not_repeated, "Findings": self.findings}
        for heading, items in parts.items():
            if items:
                lines += ["", f"{heading}:", *(f"  {item}" for item in items[:_MOST_SHOWN])]
            if rest := items[_MOST_SHOWN:]:
                lines.append(f"  And {len(rest):,} more, which ucbench.verify returns.")
        return [*lines, "", self._verdict]

    @property
    def _verdict(self) -> str:
        if self.findings:
            return f"Not verified: {counted(len(self.findings), 'finding')}."
        if not self.repeated:
            return "The files agree. No run was repeated, so nothing shows that the solvers found these schedules."
        if self.unconfirmed:
            return (
                f"The files agree. But no run of {listed(self.unconfirmed)} was repeated, so nothing shows that those "
                "schedules were found as claimed."
            )
        if self.not_repeated:
            return "All that could be checked agrees."
        return "All agrees." if self.repeated >= self.runs else "All agrees. Only a sample was replayed: see --all."

    def __repr__(self) -> str:
        return "\n".join(self.lines())
