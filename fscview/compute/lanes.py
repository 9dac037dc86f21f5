"""Many float32 side by side, as one number in a kernel.

Arithmetic, comparisons, `min`, `max`, `abs` and `np.sqrt` work lane by lane, and a plain number
stands for itself in every lane. LLVM maps this onto whatever vector registers the processor has.
Left to itself, it vectorises no loop that holds another loop or an early exit, and uses only half
the width of AVX-512.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.codegen import get_host_cpu_features
from numba.core.typeconv import Conversion
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_cast,
    models,
    register_model,
    type_callable,
)

from fscview.compute.kernels import formula

LANES = 32 if "+avx512f" in get_host_cpu_features() else 16
"""At least two registers' worth: one alone would spend its time waiting for its last result."""

type Lanes = Any

_INT, _NAME = ir.IntType(32), f"v{LANES}f32"
_FLOATS, _INTS, _BITS = (ir.VectorType(of, LANES) for of in (ir.FloatType(), _INT, ir.IntType(1)))
_CACHE_LINE = 64
# With no infinities, a division may become a reciprocal estimate and one Newton step.
_FAST = "nsz", "arcp", "contract", "afn", "reassoc", "ninf"


class _Vector(types.Type):  # type: ignore[misc]
    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if self == _LANES and isinstance(other, types.Number) else None


_LANES, _MASK = _Vector("lanes"), _Vector("lane_mask")


@register_model(_Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS if kind == _LANES else _BITS)


def _everywhere(builder: Any, value: Any) -> Any:
    empty = ir.VectorType(value.type, LANES)(ir.Undefined)
    first = builder.insert_element(empty, value, _INT(0))
    return builder.shuffle_vector(first, empty, _INTS(None))


@lower_cast(types.Number, _Vector)  # type: ignore[untyped-decorator]
def _from_number(context: Any, builder: Any, kind: Any, _: Any, value: Any) -> Any:
    return _everywhere(builder, context.cast(builder, value, kind, types.float32))


def _call(builder: Any, name: str, result: Any, *values: Any, **options: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}")
    return builder.call(function, values, **options)


def _teach(function: Any, count: int, emit: Callable[..., Any], result: Any = _LANES) -> None:
    """Give `function` of `count` values a meaning where one of them is a vector."""

    def typed(*kinds: Any) -> Any:
        known = all(isinstance(kind, _Vector | types.Number) for kind in kinds)
        return result if known and any(isinstance(kind, _Vector) for kind in kinds) else None

    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = (
            value if isinstance(kind, _Vector) else context.cast(builder, value, kind, _LANES)
            for value, kind in zip(values, signature.args, strict=True)
        )
        return emit(builder, *vectors)

    # numba takes a signature from the typer, which therefore cannot have *arguments.
    typer = (lambda a: typed(a)) if count == 1 else (lambda a, b: typed(a, b))
    type_callable(function)(lambda context: typer)
    mixed = [(_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)]
    for kinds in [(_Vector,)] if count == 1 else mixed:
        lower_builtin(function, *kinds)(lowered)


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, *values: getattr(builder, name)(*values, flags=_FAST)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


def _winner(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b)


def _library(name: str) -> Callable[..., Any]:
    return lambda builder, a: _call(builder, f"{name}.{_NAME}", _FLOATS, a, fastmath=_FAST)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _teach(getattr(operator, _name), 2, _arithmetic(_instruction))
    _teach(getattr(operator, f"i{_name}"), 2, _arithmetic(_instruction))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _teach(getattr(operator, _name), 2, _comparison(_sign), _MASK)
_teach(operator.and_, 2, lambda builder, a, b: builder.and_(a, b), _MASK)
_teach(operator.or_, 2, lambda builder, a, b: builder.or_(a, b), _MASK)
_teach(operator.neg, 1, _arithmetic("fneg"))
_teach(min, 2, _winner("<"))
_teach(max, 2, _winner(">"))
_teach(abs, 1, _library("fabs"))
_teach(np.sqrt, 1, _library("sqrt"))


def _primitive(define: Callable[..., Any]) -> Callable[..., Any]:
    return intrinsic(define)


@_primitive
def lanes(typing: Any, number: Any) -> Any:
    """A number in every lane."""
    return _LANES(_LANES), lambda context, builder, signature, values: values[0]


@_primitive
def pick(typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(*values)

    return _LANES(_MASK, _LANES, _LANES), emit


@_primitive
def any_lane(typing: Any, mask: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(_MASK), emit


@_primitive
def rough_inverse_cube_root(typing: Any, value: Any) -> Any:
    """Of lanes or a float32. It is within 4%, since a float's bits are nearly its logarithm."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        floats, ints = values[0].type, _INTS if value == _LANES else _INT
        bits = builder.sitofp(builder.bitcast(values[0], ints), floats)
        third = builder.fptosi(builder.fmul(bits, floats(1 / 3)), ints)
        return builder.bitcast(builder.sub(ints(0x54A2_1D2A), third), floats)

    return (value(value), emit) if value in (_LANES, types.float32) else None


@_primitive
def rack(typing: Any, count: Any, like: Any) -> Any:
    """Room on the stack for `count` values of the type of `like`. Call it outside any loop."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.alloca(context.get_value_type(like), values[0])

    return types.CPointer(like)(types.intp, like), emit


def _index_of(array: Any) -> Any:
    if array.dtype != types.float32 or array.layout != "C":
        raise TypeError(f"Lanes need a contiguous float32 array, not {array}.")
    return types.UniTuple(types.intp, array.ndim)


def _place(context: Any, builder: Any, signature: Any, values: Any) -> tuple[Any, Any, Any]:
    """An element's address, whether all the lanes from it lie in its row, and which of them do."""
    kind = signature.args[0]
    array = context.make_array(kind)(context, builder, values[0])
    index = cgutils.unpack_tuple(builder, values[1])
    address = cgutils.get_item_pointer(context, builder, kind, array, index)
    left = builder.sub(cgutils.unpack_tuple(builder, array.shape)[-1], index[-1])
    limit = _everywhere(builder, builder.trunc(left, _INT))
    return (
        builder.bitcast(address, _FLOATS.as_pointer()),
        builder.icmp_signed(">=", left, left.type(LANES)),
        builder.icmp_signed("<", _INTS(list(range(LANES))), limit),
    )


@_primitive
def load(typing: Any, array: Any, index: Any) -> Any:
    """The elements from `index` on. Those past the end of the row are 0."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, whole, inside = _place(context, builder, signature, values)
        result = cgutils.alloca_once(builder, _FLOATS)
        # Masks are slow on most processors, so they are kept for the end of a row.
        with builder.if_else(whole, likely=True) as (then, otherwise):
            with then:
                builder.store(builder.load(address, align=4), result)
            with otherwise:
                part = address, _INT(4), inside, _FLOATS(None)
                builder.store(_call(builder, f"masked.load.{_NAME}.p0", _FLOATS, *part), result)
        return builder.load(result)

    return _LANES(array, _index_of(array)), emit


@_primitive
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Write from `index` on, but not past the end of the row."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, whole, inside = _place(context, builder, signature, values)
        with builder.if_else(whole, likely=True) as (then, otherwise):
            with then:
                builder.store(values[2], address, align=4)
            with otherwise:
                part = values[2], address, _INT(4), inside
                _call(builder, f"masked.store.{_NAME}.p0", ir.VoidType(), *part)

    return types.none(array, _index_of(array), _LANES), emit


@_primitive
def fetch(typing: Any, array: Any, index: Any) -> Any:
    """Start bringing these lanes into the cache. It is harmless past the end of the array.

    A processor follows only so many rows at once by itself.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _place(context, builder, signature, values)[0]
        first = builder.bitcast(address, ir.IntType(8).as_pointer())
        for offset in range(0, 4 * LANES, _CACHE_LINE):
            line = builder.gep(first, [_INT(offset)])
            _call(builder, "prefetch.p0", ir.VoidType(), line, _INT(0), _INT(2), _INT(1))

    return types.none(array, _index_of(array)), emit


@formula
def clip(value: Lanes) -> Lanes:
    """To 0 to 1, with NaN as 0."""
    return min(max(value, 0), 1)
