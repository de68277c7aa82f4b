"""A decomposition as blocks."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lagwise._base.front import core_of
from lagwise._base.phrases import counted
from lagwise._base.series import place
from lagwise.components.equations import LETTERS, equations
from lagwise.components.parts import OWNERS
from lagwise.display.blocks import Block, Formulas, Heading, Notes, Paragraph, Table, Words, spaced
from lagwise.display.numbers import aligned, significant
from lagwise.display.text.events import effects_view as terms_view
from lagwise.display.wording import sentences

if TYPE_CHECKING:
    from lagwise._base.series import Floats
    from lagwise.components.parts import Parts
    from lagwise.fronts.decomposition import Decomposition

_LATEST, _MOST_TERMS, _MOST_EFFECTS = 6, 6, 8
_COLUMNS = {"seasonal": "Season", "adjusted": "Adjusted", "trend": "Trend", "irregular": "Irregular"}
_HOMES = ("the trend", "the season", "the irregular")


def decomposition_view(result: Decomposition) -> list[Block]:
    parts = core_of(result)
    name, model = parts.model.data.series.title, parts.model
    title = f"{name or 'Series'}: {title_of(parts).lower()} of {counted(model.n, 'value')}"
    return spaced(
        [
            [Heading(title), Words(f"Model: {model.specification.label}"), Words(identity(parts))],
            [Heading("The latest values"), *latest_view(parts)],
            effects_view(parts, _MOST_EFFECTS) if parts.effects else [],
            [Heading("The components' models"), *models_view(parts)],
            findings_view(parts),
        ]
    )


def title_of(parts: Parts) -> str:
    return "Seasonal adjustment" if parts.has_season else "Trend and irregular"


def identity(parts: Parts) -> str:
    join, remove = ("*", "/") if parts.multiplicative else ("+", "-")
    if not parts.has_season:
        return f"Data = trend {join} irregular."
    return f"Data = trend {join} season {join} irregular, and adjusted = data {remove} season."


def latest_view(parts: Parts) -> list[Block]:
    """The table of the last few steps, and how much they may be revised."""
    series = parts.series
    steps = range(max(len(series.values) - _LATEST, 0), len(series.values))
    error = float(parts.error_on_data_scale("trend")[-1])
    factor_error = float(parts.errors["trend"][-1]) if parts.multiplicative else error

    def cells(values: Floats, error: float) -> list[str]:
        shown = values[steps.start :]
        texts = aligned(np.nan_to_num(shown).tolist(), 10 * error)
        return ["-" if missing else text for text, missing in zip(texts, np.isnan(shown), strict=True)]

    columns = [("Data", cells(series.values, error))]
    for name, title in _COLUMNS.items():
        if parts.has_season or name in ("trend", "irregular"):
            is_level = name in ("adjusted", "trend")
            columns.append((title, cells(parts.on_data_scale(name), error if is_level else factor_error)))
            if is_level:
                columns.append(("Std. error", cells(parts.error_on_data_scale(name), error)))
    titles, values = zip(*columns, strict=True)
    rows = zip((place(series, step) for step in steps), *values, strict=True)
    return [Table(["", *titles], list(rows)), *_revisions(parts)]


def _revisions(parts: Parts) -> list[Block]:
    sizes = []
    for name, words in (("adjusted", "adjusted value"), ("trend", "trend")):
        deviation = float(parts.revisions[name][-1])
        if deviation > 0:
            size = significant(deviation, 2)
            if parts.multiplicative:
                size += f" ({significant(100 * deviation / parts.on_data_scale(name)[-1], 2)}%)"
            sizes.append(f"{size} for the {words}")
    if not sizes:
        return []
    return [Paragraph(f"Later data will revise the last step, with a standard deviation of {' and '.join(sizes)}.")]


def effects_view(parts: Parts, most: int = 60) -> list[Block]:
    """The range of each kind, and then up to `most` events and as many other terms."""
    rows = []
    for name in parts.effects:
        effect = parts.on_data_scale(name)[~np.isnan(parts.model.data.series.values)]
        ends = [float(effect.min()), float(effect.max())]
        cells = [f"{end - 1:+z.1%}" if parts.multiplicative else significant(end, 3) for end in ends]
        rows.append([name.capitalize(), _HOMES[OWNERS[name]], *cells])
    summary = Table(["Effects", "Part of", "Least", "Most"], rows, left=2)
    return spaced([[summary], terms_view(parts.model, most)])


def models_view(parts: Parts) -> list[Block]:
    words = {name: "season" if name == "seasonal" else name for name in parts.components}
    legend = ", ".join(f"{LETTERS[name]} is the {word}" for name, word in words.items())
    shares = ", ".join(f"{words[name]} {each.variance:.4f}" for name, each in parts.components.items())
    remarks = [f"Here {legend}, and B shifts back one step."]
    if parts.power is not None:
        remarks.append(f"All are on the {'log' if parts.multiplicative else 'Box-Cox'} scale.")
    if "transitory" in words:
        remarks.append("The transitory is counted with the irregular.")
    remarks.append(f"Each has shocks Z of its own. Their variances over the model's: {shares}.")
    return [Formulas(list(equations(parts, _MOST_TERMS).values())), Paragraph(" ".join(remarks))]


def findings_view(parts: Parts) -> list[Block]:
    """The tests for a season that pass, and the notes, which tell of those that fail."""
    passed: list[Block] = [
        Words(f"No season of {test.period:.5g} steps is found in the adjusted series (p = {test.p_value:.2f}).")
        for test in parts.season_tests
        if not test.season_left
    ]
    return [*passed, Notes(notes)] if (notes := sentences(parts.notes)) else passed
