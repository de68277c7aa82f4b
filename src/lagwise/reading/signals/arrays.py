"""Signals in named arrays: NumPy, MATLAB, HDF5, TDMS and UFF files. Nothing is ever unpickled."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lagwise._base.errors import LagwiseError
from lagwise._base.series import floats
from lagwise.reading.signals.clock import TIME_TITLE, Clock, unit_in
from lagwise.reading.signals.signal import Channel, Column, Signal, blocks_of, sensor_in, several_columns

_RATE_TITLE = re.compile(r"fs|sr|rate|sampl(e|ing)_?(rate|freq(uency)?)", re.IGNORECASE)
_TIME_RESPONSE = 0, 1  # the function types of UFF's data set 58 that can be signals: general, and time response


class Trace(NamedTuple):
    name: str
    values: Any  # one-dimensional
    rate: float | None = None
    start: datetime | None = None


def holds_arrays(path: str) -> bool:
    return Path(path).suffix.lower() in _READERS


def array_signal(path: str, column: Column | None, time: Column | None) -> Signal:
    file = Path(path).expanduser()
    try:
        file.open("rb").close()
    except OSError as problem:
        raise LagwiseError(f"Cannot read {path}: {problem.strerror}. Check the file's name.") from None
    try:
        traces = _READERS[file.suffix.lower()](file)
    except LagwiseError:
        raise
    except Exception as problem:  # each library has errors of its own for a damaged file
        reason = "it holds pickled objects" if re.search("pickle|Python objects", str(problem)) else problem
        raise LagwiseError(f"Cannot read {path} ({reason}). Export it again, as arrays of numbers.") from None
    return _signal(traces, path, column, time)


def _signal(traces: list[Trace], source: str, column: Column | None, time: Column | None) -> Signal:
    names = [trace.name for trace in traces]
    clocks = [at for at, name in enumerate(names) if len(names) > 1 and TIME_TITLE.fullmatch(name.rpartition(".")[2])]
    if time is not None and time != "none":
        clocks = [position(names, time, source)]
    offered = [at for at in range(len(traces)) if at not in clocks]
    if not offered:
        raise LagwiseError(f"{source} holds no signal. Give a file with an array of samples.")
    if column is None and len(offered) > 1:
        raise several_columns(source, [names[at] if names.count(names[at]) == 1 else at + 1 for at in offered])
    at = offered[0] if column is None else position(names, column, source)
    trace, channel = traces[at], Channel(at + 1, names[at], len(offered))
    signal = Signal(blocks_of(trace.values, source), trace.rate, source, start=trace.start, channel=channel)
    times = next(
        (traces[each] for each in clocks if each != at and len(traces[each].values) == len(trace.values)), None
    )
    if times is None or time == "none":
        return signal
    seconds = floats(f"The times of {source}", times.values) * (unit_in(times.name) or 1)
    clock = Clock(seconds, source)
    blocks = clock.spaced(seconds, floats(source, trace.values))
    return signal._replace(blocks=blocks, rate=clock.rate, setbacks=clock.setbacks)


def position(names: list[str], choice: Column, source: str) -> int:
    """By name, by number from 1, or by a part of a name. Both "DE" and "X098_DE_time" find X097_DE_time."""
    wanted = str(choice)
    if isinstance(choice, str) and wanted in names:
        return names.index(wanted)
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    if not wanted.isdecimal():
        found = [at for at, name in enumerate(names) if wanted in name]
        found = found or [at for at, name in enumerate(names) if sensor_in(name) == sensor_in(wanted)]
        if len(found) == 1:
            return found[0]
    named = f"one of {reprlib.repr(names)}, or " if all(names) else ""
    raise LagwiseError(f"{source} has no column {choice!r}. Give {named}a number from 1 to {len(names)}.")


def _traces(variables: Mapping[str, Any]) -> list[Trace]:
    """A matrix's channels lie along its shorter side. A lone number with a name such as fs is the rate."""
    rate, columns = None, []
    for name, array in _leaves(variables):
        if array.size == 1 and _RATE_TITLE.fullmatch(name.rpartition(".")[2]) and 0 < array.item() < np.inf:
            rate = float(array.item())
        elif array.ndim == 1:
            columns.append((name, array))
        elif array.ndim == 2:
            rows = array.T if array.shape[0] >= array.shape[1] else array
            columns += [(f"{name}[{number}]" if name else "", row) for number, row in enumerate(rows, 1)]
    return [Trace(name, values, rate) for name, values in columns if len(values) > 1]


def _leaves(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The arrays of real numbers, with those in structures."""
    for name, value in variables.items():
        if name.startswith(("__", "#")):
            continue
        if isinstance(value, Mapping):
            yield from _leaves(value, f"{prefix}{name}.")
        elif isinstance(value, list):  # an array of structures, or of cells
            yield from _leaves({_label(item, at): item for at, item in enumerate(value, 1)}, f"{prefix}{name}.")
        elif (array := np.asarray(value)).dtype.kind in "iuf":
            yield prefix + name, array.squeeze()


def _label(item: Any, number: int) -> str:
    name = item.get("Name", item.get("name")) if isinstance(item, Mapping) else None
    return f"{number}.{name}" if isinstance(name, str) else str(number)


def _library(name: str, file: Path) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise LagwiseError(f"Reading {file} needs {name}. Install it with: pip install {name}") from None


def _npy(file: Path) -> list[Trace]:
    array = np.load(file, mmap_mode="r", allow_pickle=False)
    return _traces({name: array[name] for name in array.dtype.names} if array.dtype.names else {"": array})


def _npz(file: Path) -> list[Trace]:
    with file.open("rb") as stream:
        return _traces(np.load(stream, allow_pickle=False))


def _mat(file: Path) -> list[Trace]:
    from scipy.io import loadmat, matlab

    is_hdf5 = matlab.matfile_version(str(file))[0] >= 2  # from MATLAB 7.3
    return _hdf5(file) if is_hdf5 else _traces(loadmat(str(file), simplify_cells=True))


def _hdf5(file: Path) -> list[Trace]:
    with _library("h5py", file).File(file, "r") as variables:
        rates = {name: value for name, value in variables.attrs.items() if _RATE_TITLE.fullmatch(name)}
        return _traces({**rates, **variables})


def _tdms(file: Path) -> list[Trace]:
    traces = []
    for group in _library("nptdms", file).TdmsFile.read(file).groups():
        for channel in group.channels():
            step, start = channel.properties.get("wf_increment"), channel.properties.get("wf_start_time")
            # LabVIEW counts from 1904, and writes its zero for a time that is unknown.
            dated = isinstance(start, np.datetime64) and start >= np.datetime64("1905")
            date = datetime.fromisoformat(f"{start.astype('datetime64[us]')}Z") if dated else None
            if len(channel) > 1 and channel.dtype.kind in "iuf":
                traces.append(Trace(f"{group.name}.{channel.name}", channel[:], 1 / step if step else None, date))
    return traces


def _uff(file: Path) -> list[Trace]:
    sets = _library("pyuff", file).UFF(str(file)).read_sets()
    return [
        _uff_trace(each)
        for each in ([sets] if isinstance(sets, dict) else sets)
        if each["type"] == 58 and each["func_type"] in _TIME_RESPONSE and not np.iscomplexobj(each["data"])
    ]


def _uff_trace(data_set: Mapping[str, Any]) -> Trace:
    step, start = data_set["abscissa_inc"], None
    with suppress(ValueError):  # by custom, the third line of text has the date
        start = datetime.strptime(" ".join(data_set["id3"].split()), "%d-%b-%y %H:%M:%S")
    return Trace(data_set["id1"].strip(), data_set["data"], 1 / step if step > 0 else None, start)


_READERS: dict[str, Callable[[Path], list[Trace]]] = {
    ".npy": _npy,
    ".npz": _npz,
    ".mat": _mat,
    ".h5": _hdf5,
    ".hdf5": _hdf5,
    ".tdms": _tdms,
    ".uff": _uff,
    ".unv": _uff,
}
