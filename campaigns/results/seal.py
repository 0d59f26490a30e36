"""A checksum of a whole file, appended to it. HDF5 ignores what follows its own end.

HDF5 trusts its input, and some damage makes it spin or crash. A file whose seal holds is safe to
hand to it. A program that rewrites the file drops the seal.
"""

import hashlib
import os
from typing import BinaryIO

_MARK = b"coexsim-sha256:"
_SEAL_BYTES = len(_MARK) + 64
_BLOCK_BYTES = 1 << 20


def seal_for(content: bytes | memoryview) -> bytes:
    return _MARK + hashlib.sha256(content).hexdigest().encode()


def is_sealed(file: BinaryIO) -> bool:
    """Return whether the file ends in a seal. One that does not fit the content is a ValueError."""
    left = file.seek(max(file.seek(0, os.SEEK_END) - _SEAL_BYTES, 0))
    seal = file.read()
    if not seal.startswith(_MARK):
        return False
    file.seek(0)
    found = hashlib.sha256()
    while block := file.read(min(left, _BLOCK_BYTES)):
        found.update(block)
        left -= len(block)
    if seal != _MARK + found.hexdigest().encode():
        raise ValueError("its checksum does not fit")
    return True
