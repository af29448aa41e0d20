"""Programs as machine code, by Numba. This is the only file that needs it.

A loop is written with `Code`, which emits LLVM's instructions inside one Numba intrinsic. That
compiles several times sooner than the same loop as Python source would.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any, TypeAlias

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from ..tracing import Expr, Program
from ..tracing.expressions import LIBRARY, LIMIT, Kind

Value: TypeAlias = Any  # llvmlite has no types
Builder: TypeAlias = Any
Kernel: TypeAlias = Callable[[np.ndarray, int, int], bool]
"""It takes its arguments and a range of its work, and says whether there was a doubt."""

_INT, _FLOAT, _BYTE = ir.IntType(64), ir.DoubleType(), ir.IntType(8)
_TYPES = {bool: ir.IntType(1), int: _INT, float: _FLOAT}
_IN_MEMORY = {bool: _BYTE, int: _INT, float: _FLOAT, np.uint32: ir.IntType(32)}


def _call(name: str, b: Builder, *args: Value) -> Value:
    """A call of the C library's or LLVM's function of this name, on floats."""
    kind = ir.FunctionType(_FLOAT, [_FLOAT] * len(args))
    function = cgutils.get_or_insert_function(b.module, kind, name)
    function.attributes.add("readnone")
    return b.call(function, args)


def _either(on_ints: str, on_floats: str) -> Callable[..., Value]:
    return lambda b, *args: getattr(b, on_floats if args[0].type == _FLOAT else on_ints)(*args)


def _compared(relation: str, b: Builder, x: Value, y: Value) -> Value:
    if x.type != _FLOAT:
        return b.icmp_signed(relation, x, y)
    return (b.fcmp_unordered if relation == "!=" else b.fcmp_ordered)(relation, x, y)


def _first_if(relation: str, b: Builder, x: Value, y: Value) -> Value:
    return b.select(_compared(relation, b, x, y), x, y)


def _signed(relation: str, merge: str, b: Builder, x: Value, y: Value) -> Value:
    """min or max, with -0.0 below +0.0: it is taken in both orders, and the bits are merged."""
    ways = (b.bitcast(_first_if(relation, b, *pair), _INT) for pair in ((x, y), (y, x)))
    return b.bitcast(getattr(b, merge)(*ways), _FLOAT)


def _flip_negatives(b: Builder, bits: Value) -> Value:
    """From the bits of a float to its key, and back."""
    return b.xor(bits, b.lshr(b.ashr(bits, _INT(63)), _INT(1)))


def _divided(b: Builder, x: Value, y: Value) -> tuple[Value, Value]:
    """Python's divmod. Under a doubt the numbers can be any, and even those must not trap."""
    is_unit = b.icmp_unsigned("<=", b.add(y, _INT(1)), _INT(2))
    x, y = b.select(is_unit, b.mul(x, y), x), b.select(is_unit, _INT(1), y)
    quotient, rest = b.sdiv(x, y), b.srem(x, y)
    opposed = b.and_(
        b.icmp_signed("!=", rest, _INT(0)), b.icmp_signed("<", b.xor(rest, y), _INT(0))
    )
    return b.sub(quotient, b.zext(opposed, _INT)), b.select(opposed, b.add(rest, y), rest)


def _absolute(b: Builder, x: Value) -> Value:
    return _call("llvm.fabs.f64", b, x) if x.type == _FLOAT else _first_if(">", b, x, b.neg(x))


OPERATIONS: dict[str, Callable[..., Value]] = {
    "select": lambda b, *args: b.select(*args),
    **dict.fromkeys(("not", "bitnot"), lambda b, x: b.not_(x)),
    **dict.fromkeys(("and", "bitand"), lambda b, x, y: b.and_(x, y)),
    **dict.fromkeys(("or", "bitor"), lambda b, x, y: b.or_(x, y)),
    "bitxor": lambda b, x, y: b.xor(x, y),
    "lt": partial(_compared, "<"),
    "le": partial(_compared, "<="),
    "eq": partial(_compared, "=="),
    "ne": partial(_compared, "!="),
    **{op: _either(op, f"f{op}") for op in ("add", "sub", "mul", "neg")},
    "abs": _absolute,
    "floordiv": lambda b, x, y: _divided(b, x, y)[0],
    "mod": lambda b, x, y: _divided(b, x, y)[1],
    "imin": partial(_first_if, "<"),
    "imax": partial(_first_if, ">"),
    "div": lambda b, x, y: b.fdiv(x, y),
    **{op: partial(_call, op) for op in (*LIBRARY, "fmod")},
    **{
        op: partial(_call, f"llvm.{op}.f64")
        for op in ("copysign", "floor", "ceil", "trunc", "rint", "sqrt")
    },
    "minimum": partial(_signed, "<", "or_"),
    "maximum": partial(_signed, ">", "and_"),
    "satisfied": lambda b, x: b.icmp_signed(">=", b.bitcast(x, _INT), _INT(0)),
    "short": lambda b, x: _compared("<", b, _absolute(b, x), x.type(LIMIT)),
    "to_int": lambda b, x: b.fptosi(x, _INT) if x.type == _FLOAT else b.zext(x, _INT),
    "to_float": lambda b, x: b.sitofp(x, _FLOAT),
    "to_key": lambda b, x: _flip_negatives(b, b.bitcast(x, _INT)),
    "from_key": lambda b, x: b.bitcast(_flip_negatives(b, x), _FLOAT),
}


class Index:
    """An integer of the loop, with Python's operators."""

    def __init__(self, builder: Builder, value: Value) -> None:
        self.builder, self.value = builder, value

    def _with(self, operation: Callable[[Value, Value], Value], other: "Index | int") -> "Index":
        return Index(self.builder, operation(self.value, _value(other)))

    def __add__(self, other: "Index | int") -> "Index":
        return self._with(self.builder.add, other)

    def __sub__(self, other: "Index | int") -> "Index":
        return self._with(self.builder.sub, other)

    def __mul__(self, other: "Index | int") -> "Index":
        return self._with(self.builder.mul, other)

    def min(self, other: "Index | int") -> "Index":
        return self._with(partial(_first_if, "<", self.builder), other)

    def when(self, relation: str, other: "Index | int") -> AbstractContextManager[object]:
        """The code inside runs if the comparison holds."""
        test = self.builder.icmp_signed(relation, self.value, _value(other))
        context: AbstractContextManager[object] = self.builder.if_then(test)
        return context


def _value(index: Index | int) -> Value:
    return index.value if isinstance(index, Index) else _INT(index)


class Leaves:
    """An array for each leaf. An element is a list of values."""

    def __init__(self, builder: Builder, pointers: Sequence[Value], kinds: Sequence[type]) -> None:
        self.builder, self.pointers, self.kinds = builder, pointers, kinds

    def __getitem__(self, index: Index | int) -> list[Value]:
        b = self.builder
        loaded = zip(map(b.load, self._cells(index)), self.kinds, strict=True)
        return [b.icmp_unsigned("!=", x, _BYTE(0)) if kind is bool else x for x, kind in loaded]

    def __setitem__(self, index: Index | int, values: Sequence[Value]) -> None:
        b = self.builder
        for cell, x, kind in zip(self._cells(index), values, self.kinds, strict=True):
            b.store(b.zext(x, _BYTE) if kind is bool else x, cell)

    def index(self, index: Index | int) -> Index:
        """The element of a single array of integers."""
        (x,) = self[index]
        return Index(self.builder, x if x.type == _INT else self.builder.zext(x, _INT))

    def _cells(self, index: Index | int) -> list[Value]:
        return [self.builder.gep(each, [_value(index)], inbounds=True) for each in self.pointers]


class Code:
    """A kernel being written. Its arguments are taken in the order in which they were packed."""

    def __init__(
        self, builder: Builder, arguments: Value, parameters: Mapping[Expr, int], taken: int
    ) -> None:
        self.builder, self._arguments, self._taken = builder, arguments, taken
        self._doubted = cgutils.alloca_once_value(builder, _INT(0))
        self._known = {x: self._parameter(x, at) for x, at in parameters.items()}

    def integer(self) -> Index:
        """The next argument, as an integer. `values` and `arrays` take one for each kind."""
        self._taken += 1
        return Index(self.builder, self.builder.load(self._address(self._taken - 1)))

    def values(self, kinds: Sequence[Kind]) -> list[Value]:
        return [self._as_kind(self.integer().value, kind) for kind in kinds]

    def arrays(self, kinds: Sequence[type]) -> Leaves:
        types = (_IN_MEMORY[kind].as_pointer() for kind in kinds)
        return Leaves(
            self.builder, [self.builder.inttoptr(self.integer().value, t) for t in types], kinds
        )

    def scratch(self, kinds: Sequence[Kind], size: int) -> Leaves:
        """Working arrays on the stack, where the compiler knows that nothing else points."""
        pointers = [cgutils.alloca_once(self.builder, _IN_MEMORY[kind], size) for kind in kinds]
        return Leaves(self.builder, pointers, kinds)

    @contextmanager
    def loop(self, start: Index | int, stop: Index | int, step: int = 1) -> Iterator[Index]:
        bounds = map(_value, (start, stop, step))
        with cgutils.for_range_slice(self.builder, *bounds) as (index, _):
            yield Index(self.builder, index)

    def run(self, program: Program, **arguments: Sequence[Value]) -> list[Value]:
        """The program's outputs, from the leaves of its named arguments."""
        b, done = self.builder, dict(self._known)
        inputs: dict[Hashable, Value] = {
            (name, at): x for name, leaves in arguments.items() for at, x in enumerate(leaves)
        }
        for x in program.steps:
            if x.op == "lookup":
                last = _INT(len(x.datum) - 1)  # type: ignore[arg-type]  # a lookup's datum is its table
                row = b.select(b.icmp_unsigned("<", done[x.args[0]], last), done[x.args[0]], last)
                done[x] = self._as_kind(b.load(b.gep(self._known[x], [row])), x.kind)
            elif x.args:
                done[x] = OPERATIONS[x.op](b, *(done[arg] for arg in x.args))
            elif x not in done:
                done[x] = inputs[x.datum] if x.op == "input" else _TYPES[x.kind](x.datum)
        b.store(b.or_(b.load(self._doubted), b.zext(done[program.doubt], _INT)), self._doubted)
        return [done[x] for x in program.outputs]

    def has_doubted(self) -> Value:
        return self.builder.icmp_unsigned("!=", self.builder.load(self._doubted), _INT(0))

    def _address(self, at: int) -> Value:
        return self.builder.gep(self._arguments, [_INT(at)])

    def _parameter(self, x: Expr, at: int) -> Value:
        address = self._address(at)
        return address if x.op == "lookup" else self._as_kind(self.builder.load(address), x.kind)

    def _as_kind(self, bits: Value, kind: Kind) -> Value:
        return (self.builder.trunc if kind is bool else self.builder.bitcast)(bits, _TYPES[kind])


def compiled(
    write: Callable[[Code, Index, Index], None], parameters: Mapping[Expr, int], taken: int
) -> Kernel | None:
    """The machine code of the loop that `write` writes, or None if Numba is switched off.

    The first `taken` arguments are the programs' constants, and `parameters` says where each lies.
    """
    if numba.config.DISABLE_JIT:
        return None
    signature = numba.boolean(numba.int64[::1], numba.int64, numba.int64)

    def emit(context: Any, builder: Builder, _: object, given: Sequence[Value]) -> Value:
        arguments = context.make_array(signature.args[0])(context, builder, given[0]).data
        code = Code(builder, arguments, parameters, taken)
        write(code, Index(builder, given[1]), Index(builder, given[2]))
        return code.has_doubted()

    body = intrinsic(lambda _, arguments, first, last: (signature, emit))
    kernel: Kernel = numba.njit(signature, nogil=True)(lambda a, first, last: body(a, first, last))
    return kernel
