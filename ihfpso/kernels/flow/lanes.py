"""A Numba type for LANES numbers that are worked on side by side.

It maps to LLVM's portable vectors, which become AVX-512, AVX2, SSE or NEON instructions as the CPU
allows. Operators act lane by lane, a plain number is spread over all lanes, and a comparison gives
a mask for `where`. Indices count through an array's flat memory and are not checked.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16
REGISTERS = 5
ROW = 4  # entries that `pick_rows` takes from one place
Lanes = Any  # in annotations: a value that only exists in compiled code
_I32 = ir.IntType(32)
_MASK = ir.VectorType(ir.IntType(1), LANES)


def aligned(shape: tuple[int, ...], dtype: Any) -> Any:
    """Zeros that begin on a cache line: a vector that straddles two loads at half the speed."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    skip = -raw.ctypes.data % 64
    return raw[skip : skip + size].view(dtype).reshape(shape)


class _LanesType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, LANES))


def _repeat(builder: Any, value: Any) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    first = builder.insert_element(blank, value, _I32(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_I32, LANES), None))


def _as_lanes(context: Any, builder: Any, value: Any, given: Any, wanted: Any) -> Any:
    if not isinstance(wanted, _LanesType):
        return context.cast(builder, value, given, wanted)
    if not isinstance(given, _LanesType):
        return _repeat(builder, context.cast(builder, value, given, wanted.dtype))
    if given == wanted:
        return value
    resize = builder.sext if given.dtype.bitwidth < wanted.dtype.bitwidth else builder.trunc
    return resize(value, context.get_value_type(wanted))


def _common(*operands: Any) -> Any:
    vectors = [operand for operand in operands if isinstance(operand, _LanesType)]
    return max(vectors, key=lambda lanes: getattr(lanes.dtype, "bitwidth", 1), default=None)


def _lanes_or_number(typing: Any, *operands: Any) -> Any:
    """`where`, `minimum`, `maximum` and `any_lane` take plain numbers too, so that one helper can
    serve for lanes and for a single plan."""
    return _common(*operands) or typing.unify_types(*map(types.unliteral, operands))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = args[0]
    if isinstance(signature.args[0], types.Array):
        data = context.make_array(signature.args[0])(context, builder, data).data
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    vector = context.get_value_type(_LanesType(signature.args[0].dtype))
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


@intrinsic
def registers(_: Any, array: Any) -> Any:
    """Room for REGISTERS vectors of the array's type, for `load` and `store`. Where the compiler
    can work out every index, they never touch memory."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = context.get_value_type(_LanesType(array.dtype))
        room = cgutils.alloca_once(builder, ir.ArrayType(vector, REGISTERS))
        return builder.bitcast(room, vector.element.as_pointer())

    return types.CPointer(array.dtype)(array), emit


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The LANES entries that begin at `index`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=4)

    return _LanesType(array.dtype)(array, index), emit


class _WholeStore(ir.instructions.StoreInstr):
    """LLVM would store only the lanes that change, which is very slow on AMD's CPUs before
    AVX-512. It leaves a volatile store alone."""

    def descr(self, text: list[str]) -> None:
        super().descr(text)
        text[-1] = text[-1].replace("store", "store volatile", 1)


def _has_avx512(context: Any) -> bool:
    return "+avx512f" in context.codegen().magic_tuple()[2].split(",")


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        vector = _as_lanes(context, builder, args[2], value, _LanesType(array.dtype))
        stored = builder.store(vector, _address(context, builder, signature, args), align=4)
        if isinstance(array, types.Array) and not _has_avx512(context):
            stored.__class__ = _WholeStore

    return types.void(array, index, value), emit


@intrinsic
def spread(_: Any, array: Any, value: Any) -> Any:
    """`value` in every lane, in the number type of `array`."""
    result = _LanesType(array.dtype)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _as_lanes(context, builder, args[1], value, result)

    return result(array, value), emit


@intrinsic
def gather(_: Any, array: Any, offset: Any, indices: Any) -> Any:
    """array[offset + indices[lane]] for each lane, or for a single index."""
    result = _LanesType(array.dtype) if isinstance(indices, _LanesType) else array.dtype

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = context.get_value_type(result)
        start = _address(context, builder, signature, args)
        if not isinstance(indices, _LanesType):
            return builder.load(builder.gep(builder.bitcast(start, vector.as_pointer()), [args[2]]))
        base = builder.bitcast(start, vector.element.as_pointer())
        # LLVM takes a vector of indices, but llvmlite's builder only checks for single ones.
        pointers = builder.gep(base, [_I32(0)])
        pointers.indices, pointers.type = [args[2]], ir.VectorType(base.type, LANES)
        letter = "f" if isinstance(array.dtype, types.Float) else "i"
        name = f"llvm.masked.gather.v{LANES}{letter}{array.dtype.bitwidth}.v{LANES}p0"
        shape = ir.FunctionType(vector, [pointers.type, _I32, _MASK, vector])
        function = cgutils.get_or_insert_function(builder.module, shape, name)
        everywhere = ir.Constant(_MASK, [1] * LANES)
        return builder.call(function, [pointers, _I32(4), everywhere, ir.Constant(vector, None)])

    return result(array, offset, indices), emit


def _indexed(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    """For (array, offset, indices, at): the array's start at `offset`, and LANES indices, each read
    from memory on its own. Taking them out of a vector is what makes a gather slow on some CPUs."""
    start = _address(context, builder, signature, args)
    place = _address(context, builder, signature.replace(args=signature.args[2:]), args[2:])
    first = builder.bitcast(place, _I32.as_pointer())
    indices = [builder.load(builder.gep(first, [_I32(lane)]), align=4) for lane in range(LANES)]
    return [start, *(builder.zext(index, ir.IntType(64)) for index in indices)]


@intrinsic
def pick(_: Any, array: Any, offset: Any, indices: Any, at: Any) -> Any:
    """array[offset + indices[at + lane]] for each lane, without a gather."""
    result = _LanesType(array.dtype)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start, *places = _indexed(context, builder, signature, args)
        vector = context.get_value_type(result)
        base, picked = (
            builder.bitcast(start, vector.element.as_pointer()),
            ir.Constant(vector, None),
        )
        for lane, place in enumerate(places):
            entry = builder.load(builder.gep(base, [place]), align=4)
            picked = builder.insert_element(picked, entry, _I32(lane))
        return picked

    return result(array, offset, indices, at), emit


@intrinsic
def pick_rows(_: Any, array: Any, offset: Any, indices: Any, at: Any) -> Any:
    """ROW vectors: the c-th has array[offset + ROW * indices[at + lane] + c] in each lane.

    Each lane's row is one load, and a few shuffles turn the rows into columns.
    """
    result = types.UniTuple(_LanesType(array.dtype), ROW)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start, *places = _indexed(context, builder, signature, args)
        row = ir.VectorType(context.get_value_type(array.dtype), ROW)
        base = builder.bitcast(start, row.as_pointer())
        rows = [builder.load(builder.gep(base, [place]), align=4) for place in places]

        def mixed(left: Any, right: Any, order: Any) -> Any:
            return builder.shuffle_vector(
                left, right, ir.Constant(ir.VectorType(_I32, len(order)), order)
            )

        def joined(parts: list[Any]) -> Any:
            while len(parts) > 1:
                whole = list(range(2 * parts[0].type.count))
                parts = [mixed(parts[at], parts[at + 1], whole) for at in range(0, len(parts), 2)]
            return parts[0]

        def in_each_row(left: Any, right: Any, order: tuple[int, ...]) -> Any:
            """`order` counts through a row of `left`, and then the same row of `right`."""
            own = [entry % ROW + LANES * (entry // ROW) for entry in order]
            return mixed(
                left, right, [first + entry for first in range(0, LANES, ROW) for entry in own]
            )

        a, b, c, d = (joined(rows[first::ROW]) for first in range(ROW))
        pairs = [
            (in_each_row(a, b, order), in_each_row(c, d, order))
            for order in ((0, 4, 1, 5), (2, 6, 3, 7))
        ]
        columns = [
            in_each_row(*pair, order) for pair in pairs for order in ((0, 1, 4, 5), (2, 3, 6, 7))
        ]
        return context.make_tuple(builder, result, columns)

    return result(array, offset, indices, at), emit


@intrinsic
def can_shuffle(_: Any, array: Any) -> Any:
    """Whether this CPU has one instruction for `shuffle` on this array. Fixed when compiling."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.get_constant(types.boolean, _shuffles(context, array))

    return types.boolean(array), emit


def _shuffles(context: Any, array: Any) -> bool:
    return array.dtype == types.int32 and _has_avx512(context)


@intrinsic
def shuffle(_: Any, array: Any, offset: Any, indices: Any) -> Any:
    """array[offset + indices[lane] % 32], from registers. Only meaningful if `can_shuffle`."""
    result = _LanesType(array.dtype)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = context.get_value_type(result)
        if not _shuffles(context, array):
            return ir.Constant(vector, None)
        start = _address(context, builder, signature, args)
        low, high = (builder.load(builder.gep(start, [_I32(half)]), align=4) for half in (0, 1))
        shape, name = ir.FunctionType(vector, [vector] * 3), "llvm.x86.avx512.vpermi2var.d.512"
        function = cgutils.get_or_insert_function(builder.module, shape, name)
        return builder.call(function, [low, args[2], high])

    return result(array, offset, indices), emit


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    result = _lanes_or_number(typing, chosen, otherwise)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = _as_lanes(context, builder, args[1], chosen, result)
        second = _as_lanes(context, builder, args[2], otherwise, result)
        return builder.select(args[0], first, second)

    return result(mask, chosen, otherwise), emit


@intrinsic
def any_lane(_: Any, mask: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if not isinstance(mask, _LanesType):
            return args[0]
        bits = builder.bitcast(args[0], ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(mask), emit


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b, real: getattr(builder, "f" * real + name)(a, b)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b, real: (
        builder.fcmp_ordered(sign, a, b) if real else builder.icmp_signed(sign, a, b)
    )


def _extreme(sign: str) -> Callable[..., Any]:
    compare = _comparison(sign)
    return lambda builder, a, b, real: builder.select(compare(builder, a, b, real), a, b)


def _emitter(instruction: Callable[..., Any]) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        common = _lanes_or_number(context.typing_context, *signature.args)
        first = _as_lanes(context, builder, args[0], signature.args[0], common)
        second = _as_lanes(context, builder, args[1], signature.args[1], common)
        return instruction(
            builder, first, second, isinstance(getattr(common, "dtype", common), types.Float)
        )

    return emit


@intrinsic
def minimum(typing: Any, left: Any, right: Any) -> Any:
    return _lanes_or_number(typing, left, right)(left, right), _emitter(_extreme("<"))


@intrinsic
def maximum(typing: Any, left: Any, right: Any) -> Any:
    return _lanes_or_number(typing, left, right)(left, right), _emitter(_extreme(">"))


def _define(name: str, instruction: Callable[..., Any], result: Any = None) -> None:
    symbol = getattr(operator, name)

    @type_callable(symbol)
    def _(context: Any) -> Callable[..., Any]:
        return lambda left, right: _common(left, right) and (result or _common(left, right))

    for pair in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(symbol, *pair)(_emitter(instruction))


for _name in ("add", "sub", "mul", "and_", "or_"):
    _define(_name, _arithmetic(_name))
_define("truediv", _arithmetic("div"))  # of floats alone
for _name, _sign in {"lt": "<", "le": "<=", "eq": "==", "ne": "!=", "ge": ">=", "gt": ">"}.items():
    _define(_name, _comparison(_sign), _LanesType(types.boolean))
