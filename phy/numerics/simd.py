"""Fixed-width vectors for numba kernels. All LLVM-level code lives here.

A vector holds a compile-time number of lanes of one type. ``load`` and ``splat`` make one,
``store`` writes it back, and the operators ``+ - * / & | ^ << >> < == >`` act lane by lane. A
scalar on the right is converted to the lanes' type; comparisons give masks for ``where``.
Only portable LLVM operations are used, without fused multiply-add, so every CPU computes the
same values with whatever registers it has.

Arrays must be C-contiguous and are indexed as flat. Nothing checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable


class Vector(types.Type):
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        self.is_float = isinstance(dtype, types.Float)
        self.signed = getattr(dtype, "signed", False)
        self.bits = getattr(dtype, "bitwidth", 1)
        super().__init__(f"Vector({dtype}, {lanes})")

    @property
    def llvm(self) -> Any:
        return ir.VectorType(ir.FloatType() if self.is_float else ir.IntType(self.bits), self.lanes)

    @property
    def mask(self) -> "Vector":
        return Vector(types.boolean, self.lanes)

    @property
    def raw(self) -> Any:
        return ir.VectorType(ir.IntType(self.bits), self.lanes)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def _shuffle(builder: Any, a: Any, b: Any, picks: list[int]) -> Any:
    picked = ir.Constant(ir.VectorType(ir.IntType(32), len(picks)), picks)
    return builder.shuffle_vector(a, b, picked)


def _broadcast(context: Any, builder: Any, value: Any, source: Any, vector: Vector) -> Any:
    if isinstance(source, Vector):
        return value
    scalar = context.cast(builder, value, source, vector.dtype)
    first = builder.insert_element(vector.llvm(ir.Undefined), scalar, ir.IntType(32)(0))
    return _shuffle(builder, first, first, [0] * vector.lanes)


def _call(builder: Any, name: str, vector: Vector, *args: Any) -> Any:
    suffix = f"v{vector.lanes}{'f' if vector.is_float else 'i'}{vector.bits}"
    signature = ir.FunctionType(vector.llvm, [arg.type for arg in args])
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}")
    return builder.call(function, args)


def _pointer(context: Any, builder: Any, signature: Any, args: Any, vector: Vector) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [index]), vector.llvm.as_pointer())


def _rounded(context: Any, builder: Any, vector: Vector, value: Any) -> Any:
    # Adding 1.5 * 2^23 pushes the fraction out, on CPUs without a rounding instruction too.
    large = _broadcast(context, builder, ir.FloatType()(12582912.0), types.float32, vector)
    return builder.fsub(builder.fadd(value, large), large)


def _lanewise(function: Callable, emit: Callable, *, compares: bool = False) -> None:
    """Define function(vector, vector or scalar) as emit(builder, type, a, b)."""

    @type_callable(function)
    def _type(_: Any) -> Callable:
        def typer(a, b):  # type: ignore[no-untyped-def]
            if isinstance(a, Vector) and (a == b or isinstance(b, types.Number)):
                return a.mask if compares else a
            return None

        return typer

    @lower_builtin(function, Vector, Vector)
    @lower_builtin(function, Vector, types.Number)
    def _lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, other = signature.args
        return emit(builder, vector, args[0], _broadcast(context, builder, args[1], other, vector))


def _arithmetic(name: str) -> Callable:
    return lambda builder, v, a, b: getattr(builder, "f" * v.is_float + name)(a, b)


def _bitwise(name: str) -> Callable:
    def emit(builder: Any, v: Vector, a: Any, b: Any) -> Any:
        raw = getattr(builder, name)(builder.bitcast(a, v.raw), builder.bitcast(b, v.raw))
        return builder.bitcast(raw, v.llvm)

    return emit


def _comparison(symbol: str) -> Callable:
    def emit(builder: Any, v: Vector, a: Any, b: Any) -> Any:
        if v.is_float:
            return builder.fcmp_ordered(symbol, a, b)
        return (builder.icmp_signed if v.signed else builder.icmp_unsigned)(symbol, a, b)

    return emit


def _extreme(symbol: str) -> Callable:
    return lambda builder, v, a, b: builder.select(_comparison(symbol)(builder, v, a, b), a, b)


def _saturating(name: str) -> Callable:
    def emit(builder: Any, v: Vector, a: Any, b: Any) -> Any:
        if v.is_float:
            return _arithmetic(name)(builder, v, a, b)
        return _call(builder, f"{'s' if v.signed else 'u'}{name}.sat", v, a, b)

    return emit


def minimum(a: Any, b: Any) -> Any:
    """The smaller of each pair of lanes."""


def maximum(a: Any, b: Any) -> Any:
    """The larger of each pair of lanes."""


def add_saturating(a: Any, b: Any) -> Any:
    """Return a + b, where integers stop at the ends of their range."""


def subtract_saturating(a: Any, b: Any) -> Any:
    """Return a - b, where integers stop at the ends of their range."""


for _function, _emit in {
    operator.add: _arithmetic("add"),
    operator.sub: _arithmetic("sub"),
    operator.mul: _arithmetic("mul"),
    operator.truediv: _arithmetic("div"),
    operator.and_: _bitwise("and_"),
    operator.or_: _bitwise("or_"),
    operator.xor: _bitwise("xor"),
    operator.lshift: _bitwise("shl"),
    operator.rshift: _bitwise("lshr"),
    minimum: _extreme("<"),
    maximum: _extreme(">"),
    add_saturating: _saturating("add"),
    subtract_saturating: _saturating("sub"),
}.items():
    _lanewise(_function, _emit)
for _function, _symbol in {operator.lt: "<", operator.eq: "==", operator.gt: ">"}.items():
    _lanewise(_function, _comparison(_symbol), compares=True)


def _unary(result: Any, vector: Vector, emit: Callable) -> Any:
    return result(vector), lambda context, builder, signature, args: emit(builder, args[0])


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """The `lanes` elements of `array` from `index` on."""
    vector = Vector(array.dtype, lanes.literal_value)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, args, vector), align=1)

    return vector(array, index, lanes), emit


@intrinsic(prefer_literal=True)
def load_runs(_: Any, array: Any, places: Any, first: Any, runs: Any, lanes: Any) -> Any:
    """Load runs of `lanes` elements side by side, each from the next of `places`.

    The number of runs must be a power of two.
    """
    run, count = Vector(array.dtype, lanes.literal_value), runs.literal_value

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data, table = (
            context.make_array(signature.args[n])(context, builder, args[n]).data for n in (0, 1)
        )
        start = context.cast(builder, args[2], signature.args[2], types.intp)
        parts = []
        for n in range(count):
            place = builder.load(builder.gep(table, [builder.add(start, start.type(n))]))
            address = builder.gep(data, [builder.zext(place, start.type)])
            parts.append(builder.load(builder.bitcast(address, run.llvm.as_pointer()), align=1))
        while len(parts) > 1:
            picks = list(range(2 * parts[0].type.count))
            parts = [
                _shuffle(builder, parts[n], parts[n + 1], picks) for n in range(0, len(parts), 2)
            ]
        return parts[0]

    return Vector(array.dtype, count * run.lanes)(array, places, first, runs, lanes), emit


@intrinsic
def lane_bits(_: Any, a: Any) -> Any:
    """Return a lane's width in bits, as a constant, so that a branch on it is compiled away."""
    return _unary(types.int64, a, lambda builder, x: ir.IntType(64)(a.bits))


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector to an array of its own type, from `index` on."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _pointer(context, builder, signature, args, vector), align=1)

    return (types.none(array, index, vector), emit) if array.dtype == vector.dtype else None


@intrinsic
def splat(_: Any, value: Any, like: Any) -> Any:
    """A vector of the type of `like`, with `value` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _broadcast(context, builder, args[0], value, like)

    return like(value, like), emit


@intrinsic
def where(_: Any, mask: Any, a: Any, b: Any) -> Any:
    """Lanes of `a` where the mask is set, and of `b` (a vector or a scalar) elsewhere."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(args[0], args[1], _broadcast(context, builder, args[2], b, a))

    return a(mask, a, b), emit


@intrinsic
def magnitude(_: Any, a: Any) -> Any:
    """Absolute values. Integers become unsigned, so the most negative one is no exception."""
    if a.is_float:
        return _unary(a, a, lambda builder, x: _call(builder, "fabs", a, x))
    unsigned = Vector(types.Integer.from_bitwidth(a.bits, signed=False), a.lanes)
    return _unary(unsigned, a, lambda builder, x: _call(builder, "abs", a, x, cgutils.false_bit))


@intrinsic
def sign_bit(_: Any, a: Any) -> Any:
    """A mask of the lanes whose top bit is set."""
    return _unary(
        a.mask,
        a,
        lambda builder, x: builder.icmp_signed("<", builder.bitcast(x, a.raw), a.raw(None)),
    )


@intrinsic
def quarter(_: Any, a: Any) -> Any:
    """A quarter of floats, or of small unsigned integers, rounded."""

    def emit(builder: Any, x: Any) -> Any:
        if a.is_float:
            return builder.fmul(x, a.llvm([0.25] * a.lanes))
        two = a.llvm([2] * a.lanes)
        return builder.lshr(builder.add(x, two), two)

    return _unary(a, a, emit)


@intrinsic
def sqrt(_: Any, a: Any) -> Any:
    return _unary(a, a, lambda builder, x: _call(builder, "sqrt", a, x))


@intrinsic
def bitmask(_: Any, mask: Any) -> Any:
    """A mask as an integer, lane 0 in bit 0."""

    def emit(builder: Any, x: Any) -> Any:
        return builder.zext(builder.bitcast(x, ir.IntType(mask.lanes)), ir.IntType(64))

    return _unary(types.uint64, mask, emit)


@intrinsic
def reinterpret(_: Any, a: Any, like: Any) -> Any:
    """Read the bits of `a` as the type of the vector `like`."""
    return like(a, like), lambda context, builder, _, args: builder.bitcast(args[0], like.llvm)


@intrinsic
def convert(_: Any, a: Any, like: Any) -> Any:
    """Convert `a` to the element type of `like`: a vector, an array or a numpy type.

    Floats are rounded and must fit. Integers narrow by dropping their high bits.
    """
    result = Vector(getattr(like, "instance_type", None) or like.dtype, a.lanes)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if a.is_float:
            if result.is_float:
                return args[0]
            return builder.fptosi(_rounded(context, builder, a, args[0]), result.llvm)
        if result.is_float:
            return builder.sitofp(args[0], result.llvm)
        widen = builder.sext if a.signed else builder.zext
        return (builder.trunc if result.bits < a.bits else widen)(args[0], result.llvm)

    return result(a, like), emit


def _interleaved(a: Vector, run: int) -> Any:
    picks = [
        first + side + n
        for first in range(0, a.lanes, run)
        for side in (0, a.lanes)
        for n in range(run)
    ]

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _shuffle(builder, args[0], args[1], picks)

    return Vector(a.dtype, 2 * a.lanes)(a, a), emit


@intrinsic
def interleave(_: Any, a: Any, b: Any) -> Any:
    """Return a[0], b[0], a[1], b[1] and so on, as the parts of complex numbers lie in memory."""
    return _interleaved(a, 1)


@intrinsic
def interleave_fours(_: Any, a: Any, b: Any) -> Any:
    """Interleave two vectors in runs of four lanes."""
    return _interleaved(a, 4)


@intrinsic
def interleave_sixteens(_: Any, a: Any, b: Any) -> Any:
    """Interleave two vectors in runs of sixteen lanes."""
    return _interleaved(a, 16)


@intrinsic
def reverse_eights(_: Any, a: Any) -> Any:
    """Reverse each run of eight lanes, into the order in which a byte's bits are sent."""
    picks = [lane ^ 7 for lane in range(a.lanes)]
    return _unary(a, a, lambda builder, x: _shuffle(builder, x, x, picks))


@intrinsic
def count(_: Any, mask: Any) -> Any:
    """How many lanes of a mask are set."""

    def emit(builder: Any, x: Any) -> Any:
        bits = builder.bitcast(x, ir.IntType(mask.lanes))
        wide = builder.zext(bits, ir.IntType(max(64, mask.lanes)))
        return builder.trunc(builder.ctpop(wide), ir.IntType(64))

    return _unary(types.int64, mask, emit)


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring an element into the cache."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = builder.bitcast(
            _pointer(context, builder, signature, args, Vector(types.uint8, 1)), cgutils.voidptr_t
        )
        hints = [ir.IntType(32)(hint) for hint in (0, 3, 1)]  # to read, keep close, data
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *(hint.type for hint in hints)])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"),
            [address, *hints],
        )

    return types.none(array, index), emit


@intrinsic
def deinterleave(_: Any, a: Any) -> Any:
    """The even lanes and the odd lanes."""
    result = types.UniTuple(Vector(a.dtype, a.lanes // 2), 2)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        halves = [_shuffle(builder, args[0], args[0], list(range(n, a.lanes, 2))) for n in (0, 1)]
        return context.make_tuple(builder, result, halves)

    return result(a), emit


@intrinsic
def nearest_integer(_: Any, a: Any) -> Any:
    """Round floats below 2^22 in size."""
    return a(a), lambda context, builder, _, args: _rounded(context, builder, a, args[0])
