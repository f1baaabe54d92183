"""The two products with one block of the kernel, as explicit vector code.

The kernel's modes are stored as ``blocks[block, row, 48 pixels]``. A block fits in the first-level
cache, so a solver can use it for the gradient and again for the new projection while reading it
from memory once. The first rows hold one mode each, in float32. The weak modes need few digits
and share a row in pairs: one is the float32 itself, the other is a bfloat16 in its low 16 bits.

Numba does not keep the running sums in registers by itself; these intrinsics say so in portable
LLVM vector types.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as _intrinsic

intrinsic: Any = _intrinsic  # Callers do not pass the typing context.

LANES = 8
WIDTH = 48  # The pixels in a block. This divides 12 nside² for every even nside.
PAIRED_PRECISION = 2.0**-9  # The typical relative rounding error of a mode that shares its row.

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_BITS = ir.VectorType(cgutils.int32_t, LANES)
_PARTS = range(WIDTH // LANES)


def to_blocks(right: np.ndarray, pairs: int) -> np.ndarray:
    """Lay a (mode × pixel) matrix out in blocks, with its last ``2 pairs`` modes paired."""
    single = len(right) - 2 * pairs
    # Nothing is left at zero: with low bits set it would be a subnormal number, which is slow.
    bits = np.where(np.abs(right) < 1e-18, 1e-18, right).astype(np.float32).view(np.uint32)
    low = (bits[single + 1 :: 2] + 0x8000) >> 16
    shared = (bits[single::2] - low + 0x8000) & 0xFFFF0000 | low
    rows = np.vstack([bits[:single], shared]).view(np.float32)
    spare = np.empty(rows.size + 16, dtype=np.float32)
    first = -spare.ctypes.data % 64 // 4  # start on a cache line
    count = right.shape[1] // WIDTH
    blocks = spare[first : first + rows.size].reshape(count, len(rows), WIDTH)
    blocks[:] = rows.reshape(len(rows), count, WIDTH).transpose(1, 0, 2)
    return blocks


@intrinsic
def descend(_: Any, blocks: Any, block: Any, pixels: Any, modes: Any, floor: Any) -> Any:
    """Compute ``pixels = max(floor, pixels + modes @ right)`` over the pixels of one block."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        code = _Emitter(context, builder, signature, values)
        sums = [cgutils.alloca_once_value(builder, _VECTOR(None)) for _ in _PARTS]

        def add_mode(mode: Any, entries: list[Any]) -> None:
            weight = code.spread(builder.load(builder.gep(code.modes.data, [mode])))
            for entry, total in zip(entries, sums, strict=True):
                builder.store(code.multiply_add(entry, weight, builder.load(total)), total)

        code.for_each_mode(add_mode)
        least = code.spread(values[4])
        for part in _PARTS:
            address = code.address(code.pixels, code.block, WIDTH, part)
            total = builder.fadd(builder.load(sums[part]), builder.load(address, align=4))
            above = builder.fcmp_ordered(">", total, least)
            builder.store(builder.select(above, total, least), address, align=4)

    return types.void(blocks, types.intp, pixels, modes, types.float32), build


@intrinsic
def project(_: Any, blocks: Any, block: Any, pixels: Any, modes: Any) -> Any:
    """Add one block's part of ``right @ pixels`` to the partial sums ``modes`` (mode × lane)."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        code = _Emitter(context, builder, signature, values)
        source = code.load_row(code.pixels, code.block)

        def add_mode(mode: Any, entries: list[Any]) -> None:
            address = code.address(code.modes, mode, LANES, 0)
            total = builder.load(address, align=4)
            for entry, pixel in zip(entries, source, strict=True):
                total = code.multiply_add(entry, pixel, total)
            builder.store(total, address, align=4)

        code.for_each_mode(add_mode)

    return types.void(blocks, types.intp, pixels, modes), build


class _Emitter:
    """The LLVM code that both intrinsics share. All three arrays must be contiguous float32."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.builder, self.block = builder, values[1]
        self.blocks, self.pixels, self.modes = (
            context.make_array(signature.args[i])(context, builder, values[i]) for i in (0, 2, 3)
        )

    def address(self, array: Any, row: Any, stride: int, part: int) -> Any:
        build = self.builder
        offset = build.add(build.mul(row, row.type(stride)), row.type(part * LANES))
        return build.bitcast(build.gep(array.data, [offset]), _VECTOR.as_pointer())

    def load_row(self, array: Any, row: Any) -> list[Any]:
        return [self.builder.load(self.address(array, row, WIDTH, p), align=4) for p in _PARTS]

    def spread(self, number: Any) -> Any:
        vector = self.builder.insert_element(_VECTOR(None), number, _BITS.element(0))
        return self.builder.shuffle_vector(vector, vector, _BITS(None))

    def multiply_add(self, a: Any, b: Any, c: Any) -> Any:
        fused = ("contract",)
        return self.builder.fadd(self.builder.fmul(a, b, flags=fused), c, flags=fused)

    def for_each_mode(self, emit: Any) -> None:
        """Loop over the block, calling ``emit(mode, entries)`` for each mode."""
        build = self.builder
        rows = build.extract_value(self.blocks.shape, 1)
        pairs = build.sub(build.extract_value(self.modes.shape, 0), rows)
        single, first = build.sub(rows, pairs), build.mul(self.block, rows)
        with cgutils.for_range(build, single) as loop:
            emit(loop.index, self.load_row(self.blocks, build.add(first, loop.index)))
        with cgutils.for_range(build, pairs) as loop:
            row = build.add(single, loop.index)
            mode = build.add(row, loop.index)
            entries = self.load_row(self.blocks, build.add(first, row))
            shifted = [build.shl(build.bitcast(entry, _BITS), _BITS(16)) for entry in entries]
            emit(mode, entries)
            emit(build.add(mode, mode.type(1)), [build.bitcast(s, _VECTOR) for s in shifted])
