"""The named arrays in a file of NumPy or MATLAB. Nothing is ever unpickled."""

import io
import math
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from typing import IO

import numpy as np
from numpy.lib import format as npy

from stlgo.helpers.disk import FileError

from ...logic.limits import MAX_CELLS

UNREADABLE = (
    *(OSError, ValueError, KeyError, TypeError, IndexError, EOFError, RuntimeError),
    *(zipfile.BadZipFile, zlib.error),
)
BARE = ""
"""The name of an array that has none."""
_MOST_BYTES = 3 * 8 * MAX_CELLS


def has_arrays(data: bytes) -> bool:
    return bool(re.match(rb"\x93NUMPY|MATLAB 5", data)) or _is_matlab_4(data) or is_npz(data)


def _is_matlab_4(data: bytes) -> bool:
    """Version 4 has no signature: it starts with five integers and the first matrix's name.

    The fourth integer is 0 or 1, and no encoding of text has such bytes.
    """
    if not (name := re.match(rb"(?s).{20}([A-Za-z_]\w*\0+)", data)):
        return False
    for byte_order, machine in ("<", "0"), (">", "1"):
        kind, _, _, is_complex, name_length = struct.unpack_from(f"{byte_order}5I", data)
        is_a_kind = re.fullmatch(f"{machine}0[0-5][0-2]", f"{kind:04}")
        if is_a_kind and is_complex <= 1 and 1 < name_length <= len(name[1]):
            return True
    return False


def is_npz(data: bytes) -> bool:
    if not data.startswith(b"PK\x03\x04"):
        return False
    names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    return all(name.endswith(".npy") and "/" not in name for name in names)


def arrays_in(data: bytes, source: str) -> dict[str, np.ndarray]:
    """The named arrays in the bytes of a MATLAB, .npy or .npz file. Nothing is unpickled."""
    try:
        if data.startswith(b"MATLAB") or _is_matlab_4(data):
            return _of_matlab(data)
        if data.startswith(b"\x93NUMPY"):
            refuse_huge(io.BytesIO(data), "it")
            return {BARE: np.load(io.BytesIO(data), allow_pickle=False)}
        refuse_huge_arrays(zipfile.ZipFile(io.BytesIO(data)))
        arrays = dict(np.load(io.BytesIO(data), allow_pickle=False))
        return {BARE: arrays["arr_0"]} if list(arrays) == ["arr_0"] else arrays
    except (FileError, *UNREADABLE) as error:
        advice = "Save it again"
        if "allow_pickle" in str(error):
            advice = "Save numbers as floats, with NaN in the gaps, and names as text (dtype=str)"
        raise FileError(f"{source} cannot be read as plain arrays: {error}. {advice}") from None


def refuse_huge_arrays(archive: zipfile.ZipFile) -> None:
    for name in archive.namelist():
        with archive.open(name) as file:
            refuse_huge(file, name)


def refuse_huge(file: IO[bytes], name: str) -> None:
    """Refuse an .npy whose header promises more than fits a trace, before it is loaded."""
    if npy.read_magic(file) == (1, 0):
        shape, _, dtype = npy.read_array_header_1_0(file)
    else:
        shape, _, dtype = npy.read_array_header_2_0(file)
    if math.prod(shape) * dtype.itemsize > _MOST_BYTES:
        raise FileError(f"{name} has the shape {shape}, which is past the limit: split the trace")


def _of_matlab(data: bytes) -> dict[str, np.ndarray]:
    from scipy.io.matlab import MatReadError  # it takes long to load

    try:
        variables = _variables(data)
    except MatReadError as error:
        raise ValueError(f"this MATLAB file is damaged ({error})") from None
    names = [name for name in variables if not name.startswith("__")]
    sizes = {name: _dense_bytes(variables[name]) for name in names}
    if sum(sizes.values()) > _MOST_BYTES:
        largest = max(names, key=lambda name: sizes[name])
        raise FileError(
            f"the sparse {largest} takes {sizes[largest] / 2**30:,.1f} GiB in full, so the file is "
            "past the limit: split the trace, or give a graph as a list of edges"
        )
    arrays = dict(pair for name in names for pair in _unpacked(name, variables[name]))
    if len(names) == 1:  # the fields of a lone struct need no prefix
        return {name.removeprefix(f"{names[0]}."): array for name, array in arrays.items()}
    return arrays


def _variables(data: bytes) -> Mapping[str, object]:
    """A MATLAB file's variables, with their own types. Complex ones stay so, to be refused."""
    from scipy.io import loadmat

    try:
        with warnings.catch_warnings(action="error", category=np.exceptions.ComplexWarning):
            return loadmat(io.BytesIO(data), mat_dtype=True)  # type: ignore[arg-type]  # it takes files
    except np.exceptions.ComplexWarning:  # mat_dtype would drop the imaginary parts
        return loadmat(io.BytesIO(data))  # type: ignore[arg-type]


def _dense_bytes(value: object) -> int:
    """What the sparse matrices in a variable would take as full ones."""
    if hasattr(value, "toarray") and hasattr(value, "shape"):
        rows, columns = value.shape
        return 8 * int(rows) * int(columns)
    array = np.asarray(value)
    if array.dtype.names:
        return sum(_dense_bytes(array[field]) for field in array.dtype.names)
    is_a_cell = isinstance(value, np.ndarray) and array.dtype.kind == "O"
    return sum(map(_dense_bytes, array.flat)) if is_a_cell else 0


def _unpacked(name: str, value: object) -> Iterator[tuple[str, np.ndarray]]:
    """The named arrays in a variable: `a.b` for a field. Cells and structs add a first axis."""
    if type(value).__name__ == "MatlabOpaque":
        raise ValueError(
            "it holds a table, string or datetime, which only MATLAB opens. Convert it with "
            "table2struct, cellstr or posixtime, or use writetable"
        )
    array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
    if array.dtype.names:
        for field in array.dtype.names:
            yield from _unpacked(f"{name}.{field}", array[field])
    elif array.dtype.kind == "O":
        elements = [dict(_unpacked(name, element)) for element in array.flat]
        if elements:
            for key in elements[0]:
                parts = [element.get(key, np.empty(0)) for element in elements]
                if len({part.shape for part in parts}) > 1:
                    raise ValueError(f"the parts of {key} differ in size. Pad them with NaN")
                yield key, np.stack(parts) if parts[1:] else parts[0]
    else:  # to MATLAB, a vector or a number is a matrix too
        yield name, array.squeeze() if array.ndim <= 2 else array
