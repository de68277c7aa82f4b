"""A finding as data. `display.wording` turns it into a sentence."""

from dataclasses import dataclass
from typing import Any


@dataclass(init=False)
class Note:
    """`Note("forecast.averaged", models=3)` is worded by `display.wording.forecast.averaged(models=3)`."""

    kind: str
    facts: dict[str, Any]

    def __init__(self, kind: str, /, **facts: Any) -> None:
        self.kind, self.facts = kind, facts
