"""Opening NumPy, MATLAB, HDF5 and NetCDF files as named arrays, after checking how large they unpack."""

import math
import struct
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from sonotherm.core.errors import InputError
from sonotherm.formats.waveforms.capture import MOST_BYTES, MOST_VALUES, require_within

MOST_ARRAYS = 200_000


class Variable(NamedTuple):
    data: Any  # an array, or one that is read when indexed
    attributes: Mapping[str, Any]


class Contents(NamedTuple):
    variables: dict[str, Variable]  # by path, with / between groups
    groups: Mapping[str, Mapping[str, Any]]  # their attributes; "" is the file itself
    column_major: bool = False


def _read_npy(path: Path, stream: IO[bytes]) -> Any:
    is_first = np.lib.format.read_magic(stream) == (1, 0)
    shape, _, dtype = (np.lib.format.read_array_header_1_0 if is_first else np.lib.format.read_array_header_2_0)(stream)
    if dtype.hasobject:
        return None
    require_within(path, math.prod(shape), MOST_VALUES, "values in one array")
    require_within(path, math.prod(shape) * dtype.itemsize, MOST_BYTES, "bytes when unpacked")
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


def refuse_pickle(path: Path) -> InputError:
    cause = "it holds pickled Python objects, which are never loaded because they can run code"
    return InputError(path, None, cause, "Save plain arrays of numbers with numpy.savez")


@contextmanager
def open_npy(path: Path) -> Iterator[Contents]:
    with path.open("rb") as stream:
        array = _read_npy(path, stream)
    if array is None:
        raise refuse_pickle(path)
    names = array.dtype.names
    yield Contents({name: Variable(array[name], {}) for name in names} if names else {"1": Variable(array, {})}, {})


@contextmanager
def open_npz(path: Path) -> Iterator[Contents]:
    variables = {}
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        if not members:
            cause = "this is a workbook or an archive, and no waveform"
            raise InputError(path, None, cause, "Unpack it, or export the record as CSV")
        require_within(path, len(members), MOST_ARRAYS, "arrays")
        require_within(path, sum(member.file_size for member in members), MOST_BYTES, "bytes when unpacked")
        for member in members:
            with archive.open(member) as stream:
                array = _read_npy(path, stream)
            if array is None:
                raise refuse_pickle(path)
            variables[member.filename.removesuffix(".npy")] = Variable(array, {})
    yield Contents(variables, {})


@contextmanager
def open_matlab(path: Path) -> Iterator[Contents]:
    from scipy.io import loadmat

    def flat(structure: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Variable]]:
        for name, value in structure.items():
            if isinstance(value, dict):
                yield from flat(value, f"{prefix}{name}/")
            elif not name.startswith("__") and not isinstance(value, list):
                yield prefix + name, Variable(np.asarray(value), {})

    require_within(path, _unpacked_matlab_size(path), MOST_BYTES, "bytes when unpacked")
    with path.open("rb") as stream:
        yield Contents(dict(flat(loadmat(stream, simplify_cells=True), "")), {})


def _unpacked_matlab_size(path: Path) -> int:
    """Each element, compressed or not, starts with its type and its size."""
    compressed, total = 15, 0
    with path.open("rb") as stream:
        tag = "<II" if stream.read(128).endswith(b"IM") else ">II"
        while len(start := stream.read(8)) == 8:
            kind, size = struct.unpack(tag, start)
            end = stream.tell() + size
            if kind == compressed:
                size = struct.unpack(tag, zlib.decompressobj().decompress(stream.read(min(size, 1024)), 8))[1]
            total += size
            stream.seek(end)
    return total


@contextmanager
def open_hdf5(path: Path) -> Iterator[Contents]:
    """Also NetCDF-4 and MATLAB 7.3."""
    import h5py  # type: ignore[import-untyped, unused-ignore]

    with h5py.File(path, "r", locking=False) as file:
        variables: dict[str, Variable] = {}
        groups = {"": file.attrs}

        def visit(name: str, item: Any) -> None:
            require_within(path, len(variables) + len(groups), MOST_ARRAYS, "arrays")
            if isinstance(item, h5py.Group):
                groups[name] = item.attrs
            # Samples kept in other files would escape the checksums.
            elif isinstance(item, h5py.Dataset) and item.shape is not None and not (item.external or item.is_virtual):
                is_dimension = "not a netCDF variable" in str(item.attrs.get("NAME", ""))
                if not is_dimension and item.attrs.get("MATLAB_class") != b"char":
                    variables[name] = Variable(item, item.attrs)

        file.visititems(visit)
        yield Contents(variables, groups, any("MATLAB_class" in v.attributes for v in variables.values()))


@contextmanager
def open_netcdf3(path: Path) -> Iterator[Contents]:
    from scipy.io import netcdf_file

    with path.open("rb") as stream, netcdf_file(stream, mmap=False) as file:
        variables = {name: Variable(item.data, item._attributes) for name, item in file.variables.items()}
        yield Contents(variables, {"": file._attributes})
