"""A decomposition as plain data, for JSON. A key that has been released is kept for good."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from lagwise._base.front import core_of
from lagwise.timeline.labels import labels

if TYPE_CHECKING:
    import pandas as pd

    from lagwise.fronts.decomposition import Decomposition

_OF_MODEL = ("label", "order", "seasonal", "transform", "equation", "sigma2")


def decomposition_data(result: Decomposition, level: float) -> dict[str, Any]:
    parts, fit, equations = core_of(result), result.model, result.equations
    return {
        "name": parts.model.data.series.name,
        "n": fit.n,
        "model": {name: getattr(fit, name) for name in _OF_MODEL},
        "multiplicative": result.multiplicative,
        "approximated": parts.split.loss is not None,
        "variances": result.variances,
        "components": {
            name: {"equation": equations[name], "differencing": each.differencing, "ar": each.ar, "ma": each.ma}
            for name, each in parts.components.items()
        },
        "events": _events(result.events),
        "season_tests": [test._asdict() for test in parts.season_tests],
        "revisions": _columns(result.revisions),
        "level": level,
        "series": _columns(result.table(level)),
        "notes": result.notes,
    }


def _events(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.assign(time=labels(table.set_index("time").index)).to_dict("records")


def _columns(table: pd.DataFrame) -> dict[str, Any]:
    return {"time": labels(table.index), **{name: table[name].to_numpy() for name in table.columns}}
