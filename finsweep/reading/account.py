"""How a table was read, in words, so that its owner can see that it was read as meant."""

from dataclasses import dataclass, field


@dataclass
class Account:
    """Plain data, since a results folder stores it."""

    file: str  # its name, without the folder
    form: str  # `UTF-8, with commas`, or the sheet
    rows: int = 0
    used: list[str] = field(default_factory=list)  # `'Q (CFM)' as flow_rate in CFM`
    unused: list[str] = field(default_factory=list)  # the other columns' titles
    left_out: list[str] = field(default_factory=list)  # `line 5, 'Total': a summary`
    notes: list[str] = field(default_factory=list)  # sentences on what was made of it
    doubts: list[str] = field(default_factory=list)  # what its owner should be told without asking

    def warnings(self) -> list[str]:
        return [f"{self.file}: {doubt}" for doubt in self.doubts]

    def details(self) -> list[tuple[str, str]]:
        """Labelled lines, for the terminal or a page."""
        more = [f"and {len(self.left_out) - 10:,} more"] * (len(self.left_out) > 10)
        parts = {
            "Read": f"{self.rows:,} row{'s' * (self.rows != 1)}; {self.form}",
            "Columns": "; ".join(self.used),
            "Not used": ", ".join(self.unused),
            "Left out": "; ".join([*self.left_out[:10], *more]),
            "Notes": " ".join(self.notes),
        }
        return [(label, text) for label, text in parts.items() if text]
