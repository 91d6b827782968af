"""The kinds of number that samples and header fields are stored as."""

from typing import Literal

import numpy as np

from seabedava.arrays import Array

ByteOrder = Literal["big", "little"]

FORMAT_CODES = {
    **{1: "ibm32", 2: "int32", 3: "int16", 5: "ieee32", 6: "ieee64", 7: "int24", 8: "int8", 9: "int64"},
    **{10: "uint32", 11: "uint16", 12: "uint64", 15: "uint24", 16: "uint8"},
}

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
        return _from_ibm(data.view(f"{mark}u4").astype(np.uint32))
    numbers = data.view(f"{mark}{'f' if kind.startswith('ieee') else kind[0]}{size}")
    return numbers


def _from_ibm(words: Array) -> Array:
    """Exact within the range of 32-bit floats. `words` is overwritten.

    A word is ±fraction × 2^(4e − 280), and its first byte alone, read as an IEEE float, is ±2^(2e − 127).
    """
    numbers: Array = (words & 0xFFFFFF).view(np.int32).astype(np.float32)
    numbers *= 2.0**-26
    with np.errstate(over="ignore"):
        for mask in 0xFF000000, 0x7F000000:
            words &= mask
            numbers *= words.view(np.float32)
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
