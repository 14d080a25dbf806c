"""The variables of a MAT-file as plain values: a struct is a dict, a cell array a list, and text a str."""

import pickle
import struct
import subprocess
import sys
import zlib
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from app.recordings.limits import check_unpacked
from app.recordings.parts import refused_as

COMPRESSED = 15
BLOCK_BYTES = 1 << 16
MAX_LOAD_S = 300
LOAD = """
import pickle, sys
from scipy.io import loadmat
pickle.dump(loadmat(sys.argv[1], appendmat=False, simplify_cells=True), sys.stdout.buffer)
"""


def variables_of(path: Path) -> dict[str, Any]:
    with path.open("rb") as file, refused_as("MAT-file"):
        header = file.read(128)
        if header.startswith(b"MATLAB 7.3"):
            import h5py

            with h5py.File(file) as root:
                variables = Version73(root).value(root)
        else:
            check_compressed(file, "<" if header.endswith(b"IM") else ">")
            variables = loaded_apart(path)
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def loaded_apart(path: Path) -> Any:
    """SciPy's reader can crash the interpreter on a damaged file, so it gets a process of its own."""
    command = [sys.executable, "-P", "-c", LOAD, str(path)]
    return pickle.loads(subprocess.run(command, capture_output=True, check=True, timeout=MAX_LOAD_S).stdout)


def check_compressed(file: BinaryIO, order: str) -> None:
    """Unpacks each variable a block at a time, only to learn its size."""
    total = 0
    while len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(f"{order}II", tag)
        end, unpacker = file.tell() + size, zlib.decompressobj()
        while kind == COMPRESSED and (block := file.read(min(BLOCK_BYTES, end - file.tell()))):
            check_unpacked(total := total + len(unpacker.decompress(block)))
        file.seek(end)


class Version73:
    """These files are HDF5, with text as 16-bit numbers and cells as references."""

    def __init__(self, root: Any) -> None:
        self._root, self._bytes = root, 0

    def value(self, node: Any) -> Any:
        import h5py

        self._bytes += 1000 + getattr(node, "nbytes", 0)
        check_unpacked(self._bytes)
        if isinstance(node, h5py.Group):
            # Links to other files are not followed.
            own = [name for name in node if isinstance(node.get(name, getlink=True), h5py.HardLink)]
            return {name: self.value(node[name]) for name in own if not name.startswith("#")}
        if node.attrs.get("MATLAB_empty") or node.external or node.is_virtual:
            return None
        array = np.atleast_2d(node[()]).T
        if node.attrs.get("MATLAB_class") == b"char":
            lines = ["".join(map(chr, row)) for row in array]
            return lines[0] if len(lines) == 1 else lines
        if h5py.check_ref_dtype(node.dtype):
            return [self.value(self._root[reference]) for reference in array.ravel()]
        return array.squeeze()
