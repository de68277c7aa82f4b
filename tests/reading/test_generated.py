"""Known tables in generated layouts, awkward ones included. Each is read exactly or refused, never wrongly."""

import io
import json
import random
import warnings

import numpy as np
import pandas as pd
import pytest

import lagwise as lw

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
NAMES = ["Rain", "Sun", "Wind", "Flow"]
TITLES = [[], ["Station 12, 1990 to 2020", ""], ["# made 2024-01-01", "#"], ["Levels in 0.01 m", "Base: 1951-1980", ""]]
FOOTERS = [[], ["", "Divide by 100."], ["", "Example  --  Table Value :  40"]]


def table(rng, rows, columns):
    """Numbers with a few gaps, none in the first row, and their number of decimals."""
    places, size = rng.choice([0, 0, 1, 2]), rng.choice([9, 99, 999])
    low = rng.choice([0, -size])
    values = np.array([[round(rng.uniform(low, size), places) + 0.0 for _ in range(columns)] for _ in range(rows)])
    for _ in range(rng.choice([0, 1, 4])):
        row, column = rng.randrange(1, rows), rng.randrange(columns)
        values[row, column : column + rng.choice([1, 1, 3])] = np.nan
    return values, places


def fixed_width(rng, values, places):
    """The width, and each row's cells. A gap may be blank, or fill its width and touch the cell before."""
    width = max(len(f"{value:.{places}f}") for value in values.ravel()) + rng.choice([1, 2, 4])
    width = max(width, 5)
    gap = rng.choice(["", "---", "NA", "*" * width, "*" * (width - 1), "-" + "9" * (width - 1)])
    rows = ["".join((gap if v != v else f"{v:.{places}f}").rjust(width) for v in row) for row in values]
    return width, rows, {"missing": gap} if "9" in gap else {}


def framed(rng, lines):
    lines = [line.rstrip() for line in lines] if rng.random() < 0.5 else lines
    return "\n".join(rng.choice(TITLES) + lines + rng.choice(FOOTERS)) + "\n"


def years_by_months(rng):
    years, extra = rng.choice([3, 6, 30]), rng.choice([[], ["Ann"], ["Win", "Ann"]])
    values, places = table(rng, years, 12 + len(extra))
    values[-1, rng.randint(1, 12) : 12] = np.nan
    width, rows, options = fixed_width(rng, values, places)
    header = "Year" + "".join(name.rjust(width) for name in MONTHS + extra)
    lines = [header, *(f"{1990 + year}{row}" for year, row in enumerate(rows))]
    index = pd.date_range("1990-01", periods=12 * years, freq="MS")
    return framed(rng, lines), options, pd.Series(values[:, :12].ravel(), index)


def aligned_columns(rng):
    index = pd.date_range("2001-03-13", periods=rng.choice([5, 12, 60]))
    values, places = table(rng, len(index), len(NAMES))
    width, rows, options = fixed_width(rng, values, places)
    remarks = [rng.choice(["", "", "", "  Provisional"]) if rng.random() < 0.3 else "" for _ in rows]
    lines = [f"{day:%Y-%m-%d}{row}{remark}" for day, row, remark in zip(index, rows, remarks, strict=True)]
    header, column = "Date      " + "".join(name.rjust(width) for name in NAMES), rng.randrange(len(NAMES))
    return framed(rng, [header, *lines]), options | {"column": NAMES[column]}, pd.Series(values[:, column], index)


def instrument(rng):
    count, separator, step = rng.choice([6, 12, 400]), rng.choice("\t,;"), rng.choice([0.5, 0.002, 3.125e-5])
    values, _ = table(rng, count, 2)
    mark = "." if separator == "," else rng.choice(".,")
    settings = [["Writer_Version", "2"], ["Date", "2022/04/19"], ["Time", "10:00:00.25"], ["Channels", "2"]]
    settings += [["Samples", str(count), str(count)], ["Gain", "1.5", "2.5"], ["Unit", "V", "g"]]
    stated = rng.choice(
        [["Delta_X", str(step), str(step)], ["Sample Interval", str(step)], ["Sample rate", str(1 / step)]]
    )
    settings = [*rng.sample(settings, rng.randint(0, 7)), stated, rng.choice([["***End_of_Header***"], []])]
    timed = rng.random() < 0.4
    rows = [
        [f"{k * step:.10f}" if timed else "", *("" if v != v else f"{v:.4f}" for v in row)]
        for k, row in enumerate(values)
    ]
    rows = [row if any(row) else ["", "NaN", "NaN"] for row in rows]
    lines = [separator.join(row).replace(".", mark) for row in [*settings, ["X_Value", "Drive", "Shake"], *rows]]
    return "\n".join(lines) + "\n", {"column": "Shake"}, pd.Series(values[:, 1], step * np.arange(count))


def clutter(rng, node):
    """Adds what services write beside their data, to every object that is no observation."""
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        clutter(rng, child)
    if isinstance(node, dict) and not node.keys().isdisjoint(("site", "name", "rows", "result")):
        details = {"notes": [], "links": [], "tags": ["a"], "units": ["m"], "zone": {"offset": "-05:00"}, "blank": -9}
        details |= {"made": "2024-05-01T10:00:00Z", "codes": [{"k": "A", "id": 0}, {"k": "P", "id": 1}], "next": None}
        node.update(rng.sample(list(details.items()), rng.choice([0, 2, 5])))


def nested(rng):
    index = pd.date_range("2001-03-13", periods=rng.choice([4, 9]))
    names = NAMES[: rng.randint(1, 4)]
    values, _ = table(rng, len(index), len(names))
    inner = rng.choice([lambda pairs: [{"date": t, "value": v} for t, v in pairs], dict, list])
    wrap = rng.choice([lambda rows: rows, lambda rows: [{"rows": rows, "method": [{"id": 3}]}]])
    days = index.strftime("%Y-%m-%d")
    series = [zip(days, [None if v != v else v for v in column], strict=True) for column in values.T]
    sites = [{"site": {"name": name, "lat": 40.5 + k}, "data": wrap(inner(series[k]))} for k, name in enumerate(names)]
    document = rng.choice([sites, {"count": len(sites), "result": sites}, {f"S{k}": s for k, s in enumerate(sites)}])
    clutter(rng, document)
    return json.dumps(document), {"series": names[-1]}, pd.Series(values[:, -1], index)


def with_notes(rng):
    index = pd.date_range("2001-03-13", periods=rng.choice([6, 30]))
    values, _ = table(rng, len(index), 1)
    separator, notes = rng.choice(",;\t"), [""] * len(index)
    odd = [
        '"two\nlines"',
        f'"see\n2001-02-01{separator}99\nthe log"',
        '"open',
        'a 5" pipe',
        '"a ""b"" c"',
        '"a" b',
        "ok",
    ]
    for row in rng.sample(range(len(index)), 3):
        notes[row] = rng.choice(odd)
    first = rng.random() < 0.5
    rows = [["date", "level", "note"]]
    rows += [[f"{day:%Y-%m-%d}", str(v), note] for day, v, note in zip(index, values[:, 0], notes, strict=True)]
    lines = [separator.join([row[0], row[2], row[1]] if first else row) for row in rows]
    return "\n".join(lines) + "\n", {"column": "level"}, pd.Series(values[:, 0], index)


def transactions(rng):
    days = pd.date_range("2023-03-13", periods=20)
    orders = [(rng.randint(1, 40), day, rng.randint(1, 9999) / 4) for day in [*days[[0, -1]], *rng.choices(days, k=40)]]
    orders.sort(key=rng.choice([lambda order: order[0], lambda order: order[1]]))
    separator, pattern = rng.choice([",", ";", "  "]), rng.choice(["%Y%m%d", "%Y-%m-%d", "%d/%m/%Y", "%Y-%m-%dT10:30"])
    rows = rng.choice([[], [["customer", "date", "amount"]]])
    rows += [[f"{who:05}", day.strftime(pattern), f"{paid:8.2f}"] for who, day, paid in orders]
    how = rng.choice(["sum", "count"])
    paid = pd.Series([order[2] for order in orders], [order[1] for order in orders])
    options = {"column": 3, "id_column": "none", "every": "day", "aggregate": how, "empty": "zero"}
    return "\n".join(map(separator.join, rows)), options, paid.resample("D").agg(how)


LAYOUTS = [years_by_months, aligned_columns, instrument, nested, with_notes, transactions]


def outcome(layout, seed):
    """ "exact", or "refused" for an error or a warning that rows may be lost. Anything else fails."""
    text, options, expected = layout(random.Random(seed))
    try:
        with warnings.catch_warnings(action="ignore"):
            warnings.filterwarnings("error", "A quoted field")
            y = lw.read(io.StringIO(text), **options).dropna()
    except (lw.LagwiseError, lw.LagwiseWarning):
        return "refused"
    expected = expected.dropna()
    assert y.tolist() == expected.tolist(), (seed, text)
    assert list(y.index) == (pytest.approx(list(expected.index)) if layout is instrument else list(expected.index))
    return "exact"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_exact_or_refused(layout):
    outcomes = [outcome(layout, seed) for seed in range(40)]
    assert outcomes.count("exact") >= 38
