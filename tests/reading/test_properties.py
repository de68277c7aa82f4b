"""Random series in random layouts come back as they were written, and damaged files give a result or a message."""

import csv
import gzip
import io
import random
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import lagwise as lw
from lagwise.reading.panel import read_panel
from lagwise.reading.request import Request

DAYS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%Y%m%d", "%m/%d/%y", "%Y/%m/%d"]
FORMATS = {
    "D": DAYS,
    "B": DAYS,
    "W-MON": [*DAYS, "%G-W%V"],
    "ME": DAYS,
    "MS": ["%Y-%m", "%YM%m", "%b %Y", "%m/%Y", "%Y%m", "%Y-%m-%d", "%d/%m/%Y", "%b-%y"],
    "QS": ["%Y-%m-%d", "%YQ{quarter}", "Q{quarter} %Y"],
    "YS": ["%Y", "%Y-%m-%d"],
    "h": ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S", "%d %b %Y %I:%M %p"],
}
PIECES = {"D": ["%Y", "%m", "%d"], "MS": ["%Y", "%B"], "h": ["%Y-%m-%d", "%H:%M"]}
NAMES = ["Côte Nord", "South", "West, Upper"]


def random_series(rng, step):
    start = pd.Timestamp("1975-01-01") + pd.Timedelta(days=rng.randrange(12_000))
    index = pd.date_range(start, periods=rng.randint(26, 45), freq=step)
    scale, places = 10 ** rng.randint(1, 6), rng.choice([1, 2, 4])
    frame = pd.DataFrame({name: [round(rng.uniform(-0.2, 1) * scale, places) for _ in index] for name in NAMES}, index)
    frame.iloc[rng.randrange(1, len(index) - 1)] = np.nan
    return frame


def random_table(rng, frame, step, number):
    """Rows with a header, and the options that choose the second series."""
    shape = rng.choice(["plain", "long", "columns", "rows"])
    patterns = (
        PIECES[step] if step in PIECES and shape != "rows" and rng.random() < 0.3 else [rng.choice(FORMATS[step])]
    )
    titles = {1: [rng.choice(["date", "Period", "when"])], 2: ["Year", "Month"] if step == "MS" else ["Date", "Time"]}
    header = titles.get(len(patterns), ["year", "month", "day"])
    frame = frame.dropna() if rng.random() < 0.5 else frame
    frame = frame.iloc[::-1] if rng.random() < 0.3 else frame
    times = [[time.strftime(each).format(quarter=time.quarter) for each in patterns] for time in frame.index]
    cells = {name: [number(value) for value in frame[name]] for name in NAMES}
    if shape == "plain":
        rows = [[*time, cell] for time, cell in zip(times, cells["South"], strict=True)]
        return ([] if rng.random() < 0.2 else [[*header, "level"]]) + rows, {}
    if shape == "long":
        rows = [[name, *time, cells[name][k]] for name in NAMES for k, time in enumerate(times)]
        return [["region", *header, "level"], *rows], {"series": "South"}
    if shape == "columns":
        rows = [[*time, *(cells[name][k] for name in NAMES)] for k, time in enumerate(times)]
        return [[*header, *NAMES], *rows], {"column": "south"}
    return [["region", *(time[0] for time in times)], *([name, *cells[name]] for name in NAMES)], {"series": "South"}


def random_file(seed):
    """Bytes, options, and the series that they hold."""
    rng = random.Random(seed)
    step = rng.choice(list(FORMATS))
    frame = random_series(rng, step)
    marks = str.maketrans(
        dict(zip(",.", rng.choice([("", "."), (",", "."), ("", ","), (".", ","), ("\u00a0", ",")]), strict=True))
    )
    absent = rng.choice(["", "NA", ".", "-", "…", "#N/A"])
    rows, options = random_table(
        rng, frame, step, lambda value: absent if value != value else f"{value:,}".translate(marks)
    )
    if rng.random() < 0.3:
        rows.insert(rng.randrange(2, len(rows)), [])
    rows = (
        rng.choice(
            [
                [],
                [["Table 7: levels, 1975 to 2050"], []],
                [["# made 2024-01-01"]],
                [["Exported", "2024-05-06"], ["Rows", "40"], []],
            ]
        )
        + rows
    )
    rows += rng.choice([[], [[], ["Source: a survey of 2019"]], [["1) provisional"], ["© 2024"]]])
    if rng.random() < 0.3:
        rows = [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(
        text, delimiter=rng.choice(",;\t|"), lineterminator=rng.choice(["\n", "\r\n", "\r"]), quoting=quoting
    ).writerows(rows)
    data = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return gzip.compress(data, mtime=0) if rng.random() < 0.1 else data, options, frame["South"]


def damaged(seed):
    data, options, _ = random_file(seed)
    rng, data = random.Random(-seed), bytearray(data)
    for _ in range(rng.choice([1, 2, 10])):
        at = rng.randrange(len(data) + 1)
        junk = rng.choice(
            [b"", b'"', b"\n", b",", b" ", b"9999", b"-", b"\0", b"e400", rng.randbytes(3), data[at // 2 : at]]
        )
        data[at : at + rng.choice([0, 1, 5, 100, len(data)])] = junk
    return bytes(data), options | rng.choice(
        [{}, {}, {"cumulative": True}, {"every": "month", "aggregate": "sum"}, {"header": 2}]
    )


@pytest.mark.parametrize("seed", range(80))
def test_what_is_written_is_read_back(seed):
    data, options, expected = random_file(seed)
    y = lw.read(io.BytesIO(data), **options)
    np.testing.assert_array_equal(y, expected)
    assert list(y.index) == list(expected.index)
    assert y.index.freq == expected.index.freq


@pytest.mark.filterwarnings("ignore::lagwise.LagwiseWarning")
def test_damage_gives_a_series_or_a_message():
    series, tables = {}, {}
    for seed in range(80):
        data, options = damaged(seed)
        with suppress(lw.LagwiseError):
            series[seed] = lw.read(io.BytesIO(data), **options)
        with suppress(lw.LagwiseError):
            tables[seed] = read_panel(io.BytesIO(data), Request(**options)).table
    assert min(len(series), len(tables)) >= 10  # slight damage is no reason to refuse
    for seed, y in series.items():
        assert np.isfinite(y.dropna()).all(), seed
        assert y.index.is_monotonic_increasing, seed
    for seed, table in tables.items():
        assert not table.duplicated(["unique_id", "ds"]).any(), seed
