"""A coverage-guided fuzzer for the parsers of text, JSON, times, numbers and a workbook's extent.

    pip install atheris
    python tests/reading/fuzz.py FOLDER -max_total_time=600

An input's first byte chooses the options. It must give a sound series or a LagwiseError. FOLDER keeps the corpus from
run to run, and one input for each place that fails, as FOLDER/faults/NAME beside its traceback.
"""

import io
import random
import sys
import traceback
import warnings
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["lagwise"]):
    from lagwise import LagwiseError, LagwiseWarning
    from lagwise.reading import limits
    from lagwise.reading.cells import as_cells
    from lagwise.reading.files import extent
    from lagwise.reading.layout.sheets import table_of
    from lagwise.reading.numbers import Style, read_numbers
    from lagwise.reading.panel import read_panel
    from lagwise.reading.pipeline import read_series
    from lagwise.reading.request import Request
    from lagwise.reading.times.assembly import assembled
    from lagwise.reading.times.stamps import Stamps
    from lagwise.reading.times.templates import ORDERS

from test_generated import LAYOUTS

OPTIONS = [
    {},
    {"column": 2},
    {"column": "3", "missing": -99},
    {"series": "a"},
    {"time": "none"},
    {"time": "header"},
    {"time": "1,2"},
    {"header": 0},
    {"header": 2},
    {"separator": "space"},
    {"decimal": "comma"},
    {"time_format": "dmy"},
    {"time_format": "unix"},
    {"time_format": "excel"},
    {"time_format": "year"},
    {"weeks": "cdc"},
    {"timezone": "Europe/Paris"},
    {"cumulative": True},
    {"start": "2001", "end": "2020-02"},
    {"every": "day", "aggregate": "count", "id_column": "none"},
    {"every": "month", "aggregate": "sum", "empty": "zero"},
    {"every": 2, "aggregate": "mean"},
]
ONE, ALL, WITH_REGRESSOR, WORKBOOK, GRID, CELLS = ROUTES = range(6)  # the last three are quick, having no calendar
WRITTEN = ["$(1,234.5)", "1.2K\n3 M", "5 [r]", "2019-W05-3", "1er février 2020 14h30", "2020-01-31T02:30:00.5+01:00"]
SHEET = b'<row r="1"><c r="A1"><v>1</v></c></row><table:table table:name="a"><table:table-row><table:table-cell/>'


def check(data):
    route, choice = divmod(data[0] % (len(ROUTES) * len(OPTIONS)), len(OPTIONS))
    source, request = io.BytesIO(data[1:]), Request(**OPTIONS[choice])
    if route == WORKBOOK:
        extent.check_open_document(data[1:])
        extent.check_blocks((extent._xlsx_blocks if choice % 2 else extent._xlsb_blocks)(data[1:]), "a")
    elif route == GRID:
        table_of(data[1:], "a", request, [])
    elif route == CELLS:
        cells = as_cells(data[1:].decode(errors="replace").split("\n"))
        assert not np.isinf(read_numbers(cells, Style(request.decimal), []).values).any()
        assembled(Stamps(cells).fields(ORDERS[choice % len(ORDERS)]), None, [])
    elif route == ALL:
        assert not np.isinf(read_panel(source, request).table.y).any()
    else:
        y = read_series(source, request, [3] if route == WITH_REGRESSOR else []).y
        assert y.index.is_monotonic_increasing
        assert y.index.is_unique
        assert np.isfinite(y.iloc[-1])
        assert not np.isinf(y).any()


def try_one(data):
    try:
        check(data or b"\0")
    except LagwiseError:
        pass
    except Exception as problem:
        place = [each for each in traceback.extract_tb(problem.__traceback__) if "site-packages" not in each.filename]
        fault = FOLDER / "faults" / f"{Path(place[-1].filename).stem}-{place[-1].lineno}-{type(problem).__name__}"
        if not fault.exists() or len(data) < fault.stat().st_size:
            fault.write_bytes(data)
            fault.with_suffix(".txt").write_text(traceback.format_exc())


def seeds():
    yield from (b"\0" + path.read_bytes() for path in Path(__file__).with_name("files").iterdir())
    yield from (bytes([seed]) + layout(random.Random(seed))[0].encode() for layout in LAYOUTS for seed in range(8))
    yield bytes([WORKBOOK * len(OPTIONS) + 1]) + SHEET
    yield from (bytes([CELLS * len(OPTIONS)]) + cell.encode() for cell in WRITTEN)


if __name__ == "__main__":
    FOLDER = Path(sys.argv[1])
    for name in ("corpus", "faults"):
        (FOLDER / name).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds()):
        (FOLDER / "corpus" / f"seed-{number}").write_bytes(seed)
    limits.MOST_STEPS = 100_000  # long calendars only slow the search
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", LagwiseWarning)
    flags = ["-max_len=800", "-timeout=60", f"-artifact_prefix={FOLDER}/faults/", *sys.argv[2:]]
    atheris.Setup([sys.argv[0], str(FOLDER / "corpus"), *flags], try_one)
    atheris.Fuzz()
