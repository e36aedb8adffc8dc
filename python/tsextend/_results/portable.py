"""Arrays and pandas labels as built-in objects, which unpickle whatever is installed.

The libraries' own pickles name private modules that move between their releases, and pandas keeps
text in pyarrow wherever it finds it. Here a value that is not built in becomes a dict, whose "kind"
says how to make it again.
"""

import contextlib
import datetime
import sys
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

from .._base.labels import Labels
from .._base.libraries import is_a

Record = TypeVar("Record", bound=type)

_RECORDS: dict[str, type] = {}


def storable(record: Record) -> Record:
    """Let a named tuple be stored, under the name of its class and the names of its fields."""
    _RECORDS[record.__name__] = record
    return record


def pack(value: Any) -> Any:
    """Return a value without NumPy or pandas objects."""
    if type(value) in (tuple, list):
        return type(value)(map(pack, value))
    if isinstance(value, dict):
        return {"kind": "dict", "items": pack(list(value.items()))}
    if isinstance(value, Labels):
        return {"kind": "labels", "parts": pack(tuple(value))}
    if type(value) in _RECORDS.values():
        return {"kind": "record", "name": type(value).__name__, "fields": pack(value._asdict())}
    if isinstance(value, np.ndarray | np.generic):
        return _pack_numpy(value)
    if is_a(value, "pandas.Index"):
        return {"names": pack(list(value.names)), **_pack_index(value)}
    pandas = sys.modules.get("pandas")
    if pandas is not None and (value is pandas.NA or value is pandas.NaT):
        return {"kind": "constant", "name": "NA" if value is pandas.NA else "NaT"}
    if is_a(value, "pandas.Timestamp", "pandas.Timedelta", "pandas.Period", "pandas.Interval"):
        return {"kind": "item", "index": pack(sys.modules["pandas"].Index([value]))}
    return value


def unpack(value: Any) -> Any:
    """Undo `pack`."""
    if type(value) in (tuple, list):
        return type(value)(map(unpack, value))
    if type(value) is not dict:
        return value
    parts = {name: unpack(part) for name, part in value.items()}
    match parts["kind"]:
        case "array":
            return np.frombuffer(parts["bytes"], parts["dtype"]).reshape(parts["shape"])[()]
        case "object array":
            return np.fromiter(parts["items"], object).reshape(parts["shape"])
        case "dict":
            return dict(parts["items"])
        case "labels":
            return Labels(*parts["parts"])
        case "record":
            return _RECORDS[parts["name"]](**parts["fields"])

    import pandas

    if parts["kind"] == "constant":
        return getattr(pandas, parts["name"])
    if parts["kind"] == "item":
        return parts["index"][0]
    index = _unpack_index(pandas, parts)
    index.names = parts["names"]
    return index


def _pack_numpy(value: Any) -> Any:
    if isinstance(value, np.str_ | np.bytes_):
        return value.item()
    if value.dtype.kind in "OT":
        return {"kind": "object array", "shape": value.shape, "items": pack(value.ravel().tolist())}
    return {
        "kind": "array",
        "dtype": value.dtype.str,
        "shape": value.shape,
        "bytes": value.tobytes(),
    }


def _pack_index(index: Any) -> dict[str, Any]:
    if is_a(index, "pandas.RangeIndex"):
        return {"kind": "range", "range": (index.start, index.stop, index.step)}
    if is_a(index, "pandas.MultiIndex"):
        return {"kind": "multi", "levels": pack([*index.levels]), "codes": pack([*index.codes])}
    if is_a(index, "pandas.CategoricalIndex"):
        return {"kind": "categories", "parts": pack((index.codes, index.categories, index.ordered))}
    if is_a(index, "pandas.IntervalIndex"):
        return {"kind": "intervals", "parts": pack((index.left, index.right, index.closed))}
    if is_a(index, "pandas.PeriodIndex"):
        return {"kind": "periods", "values": pack(index.asi8), "step": index.freqstr}
    if is_a(index, "pandas.DatetimeIndex", "pandas.TimedeltaIndex"):
        zone = _pack_zone(getattr(index, "tz", None))
        values = (index if zone is None else index.tz_convert(None)).to_numpy()
        return {"kind": "times", "values": pack(values), "zone": zone, "step": index.freqstr}
    if isinstance(index.dtype, np.dtype) and index.dtype.kind != "O":
        return {"kind": "numbers", "values": pack(index.to_numpy())}
    # The first of these types that the reader has will serve.
    name = str(index.dtype)
    dtypes = [f"string[{index.dtype.storage}]", name] if name == "string" else [name]
    items = index.tolist()
    plain = set(map(type, items)) <= {str, int, float, bool}
    return {"kind": "objects", "values": items if plain else pack(items), "dtypes": dtypes}


def _pack_zone(zone: Any) -> Any:
    # pytz's zones have a name, and those of the standard library and dateutil come with pandas.
    if zone is None or not type(zone).__module__.startswith("pytz"):
        return zone
    return zone.zone or datetime.timezone(zone.utcoffset(None))


def _unpack_index(pandas: ModuleType, parts: dict[str, Any]) -> Any:
    match parts["kind"]:
        case "range":
            return pandas.RangeIndex(*parts["range"])
        case "multi":
            return pandas.MultiIndex(parts["levels"], parts["codes"])
        case "categories":
            return pandas.CategoricalIndex(pandas.Categorical.from_codes(*parts["parts"]))
        case "intervals":
            return pandas.IntervalIndex.from_arrays(*parts["parts"])
        case "periods":
            dtype = pandas.PeriodDtype(parts["step"])
            return pandas.Index(pandas.arrays.PeriodArray(parts["values"].copy(), dtype=dtype))
        case "times":
            index = pandas.Index(parts["values"].copy())
            if parts["zone"] is not None:
                index = index.tz_localize("UTC").tz_convert(parts["zone"])
            with contextlib.suppress(ValueError):  # a step that this pandas calls something else
                index.freq = parts["step"]
            return index
        case "numbers":
            return pandas.Index(parts["values"].copy())
    for dtype in parts["dtypes"]:
        # Before pandas 3, "str" would turn a missing label into the text "nan".
        with contextlib.suppress(ImportError, NameError, TypeError, ValueError):
            if not isinstance(pandas.api.types.pandas_dtype(dtype), np.dtype):
                return pandas.Index(parts["values"], dtype=dtype)
    return pandas.Index(parts["values"], dtype=object, tupleize_cols=False)
