"""The kinds of number that samples and header fields are stored as."""

from typing import Literal

import numpy as np

from seabedava.arrays import Array

ByteOrder = Literal["big", "little"]

FORMAT_CODES = {
    **{1: "ibm32", 2: "int32", 3: "int16", 5: "ieee32", 6: "ieee64", 7: "int24", 8: "int8", 9: "int64"},
    **{10: "uint32", 11: "uint16", 12: "uint64", 15: "uint24", 16: "uint8"},
}

# By an IBM float's first byte, a sign and a power of sixteen: what its 24-bit fraction is to be multiplied by.
_IBM_FACTORS = np.outer([1, -1], 2.0 ** (4.0 * (np.arange(128) - 64) - 24)).ravel()
_FEWEST_WORDS = 400


def size_of(kind: str) -> int:
    """In bytes."""
    return int(kind.lstrip("abcdefghijklmnopqrstuvwxyz")) // 8


def decoded(data: Array, kind: str, order: ByteOrder) -> Array:
    """Numbers (..., n) from bytes (..., n × size), without loss. An IBM fraction need not be normalised."""
    mark, size = ">" if order == "big" else "<", size_of(kind)
    if size == 3:
        triples = data.reshape(*data.shape[:-1], -1, 3)[..., :: 1 if order == "big" else -1]
        top = triples[..., 0].astype(np.uint8 if kind == "uint24" else np.int8).astype(np.int32)
        numbers: Array = top << 16 | triples[..., 1].astype(np.int32) << 8 | triples[..., 2]
        return numbers
    if kind == "ibm32":
        words = data.view(f"{mark}u4")
        numbers = (words & 0xFFFFFF) * _IBM_FACTORS[words >> 24]
        return numbers
    numbers = data.view(f"{mark}{'f' if kind.startswith('ieee') else kind[0]}{size}")
    return numbers


def kind_of_floats(data: bytes, order: ByteOrder) -> str | None:
    """ibm32 or ieee32, if the bits show which. None if they are too few or too alike.

    The third hex digit of an IBM float leads its fraction: by Benford's law it is 1 a quarter of the time, and it is
    never 0 unless the writer did not normalise. In an IEEE float that digit holds the exponent's last bit, so 0 to 7
    are about as common as 8 to 15, and 0 is as common as 8.
    """
    words = np.unique(np.frombuffer(data, ">u4" if order == "big" else "<u4"))
    words = words[words & 0x7F000000 != 0]
    if words.size < _FEWEST_WORDS:
        return None
    share = np.bincount(words >> 20 & 15, minlength=16) / words.size
    if share[0] == 0 and share[1:].all() and share[1] > share[9]:
        return "ibm32"
    return "ieee32" if min(share[0], share[8]) > 0.25 * max(share[0], share[8], 0.04) and share[1] < 0.2 else None
