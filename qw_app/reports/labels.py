"""How a row's note carries its label, so that its quantity can stay a name for programs."""

import re
from dataclasses import dataclass

_PARTS = re.compile(r"(.*?)( \(share\))?(?: — (.*))?$", re.DOTALL)


@dataclass(frozen=True)
class Label:
    """Written as "Saving (share)" or "Replace at (hours) — never"."""

    text: str
    # A fraction in the CSV, and a percentage for a reader.
    is_share: bool = False
    # Words that stand for the value.
    said: str = ""

    @property
    def note(self) -> str:
        return self.text + " (share)" * self.is_share + f" — {self.said}" * bool(self.said)

    @classmethod
    def of(cls, note: str) -> "Label":
        text, share, said = next(_PARTS.finditer(note)).groups("")
        return cls(text, bool(share), said)
