"""Work out an expression of R or Python as a node of a formula's tree, without running anything."""

import ast
import sys
from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Collection
from dataclasses import dataclass
from functools import reduce
from typing import Any

from rucore.formula.calls import CALLABLE, Keywords, resolve_name
from rucore.formula.names import CONSTANTS, key_of
from rucore.formula.pasted.indexing import Indexing
from rucore.formula.pasted.laws import LAWS, METHODS, Law, frozen, law_at
from rucore.formula.pasted.library import REDUCTIONS, Library, in_module
from rucore.formula.pasted.refusals import LOOP, MATRIX, too_rich
from rucore.formula.pasted.unknowns import Unknowns
from rucore.formula.pasted.vectors import MAX_NODES, Vectors, joined, literal_value
from rucore.formula.tokens import Token
from rucore.formula.tree import Apply, Constant, FormulaError, Name, Node, is_condition

_ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_LOGIC = {ast.BitAnd: "and", ast.And: "and", ast.BitOr: "or", ast.Or: "or"}
_RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_R_CONSTANTS = {"T": Constant(1.0), "F": Constant(0.0), "NA": CONSTANTS["nan"]}
_FLOATS = ("float", "np.float64", "numpy.float64")
_COMPREHENSIONS = (ast.ListComp, ast.GeneratorExp, ast.SetComp, ast.DictComp)

# The value of each name: a Node, a Python list of them, a Law, a Function, a string or None.
Scope = ChainMap[str, Any]


@dataclass(frozen=True, eq=False)
class Function:
    """A function that the code defines.

    Attributes
    ----------
    arguments
        The expression for each one's default, or None.
    scope
        Where it was defined.
    defaults
        In Python, the defaults' values, which are worked out where the function is defined.
    """

    name: str
    arguments: dict[str, ast.expr | None]
    body: list[ast.stmt]
    scope: Scope
    defaults: dict[str, Any]
    line: int


class Expressions(ABC):
    """One reading of the code's expressions. `Reader` adds the statements."""

    def __init__(
        self, is_r: bool, vectors: Vectors, unknowns: Unknowns, settled: Collection[str]
    ) -> None:
        self.is_r, self.vectors, self.unknowns = is_r, vectors, unknowns
        self.indexing = Indexing(vectors, unknowns, settled)
        self.imports: dict[str, str] = {}
        self._library = Library(is_r, vectors, self.indexing.note_doubt)

    @abstractmethod
    def define(self, source: ast.FunctionDef | ast.Lambda, scope: Scope) -> Function:
        """The function that this source defines."""

    @abstractmethod
    def invoke(self, function: Function, args: list[Any], named: dict[str, Any], line: int) -> Any:
        """What the function returns for these arguments."""

    def value(self, source: ast.expr, scope: Scope) -> Any:
        """The expression's value, which may be any that a `Scope` holds."""
        value = self._value(source, scope, source.lineno)
        if isinstance(value, Node):
            self.vectors.check_size(value, source.lineno)
        return value

    def node(self, source: ast.expr, scope: Scope) -> Node:
        """The value of an expression that must be a number or a vector."""
        return as_node(self.value(source, scope), source.lineno)

    def _value(self, source: Any, scope: Scope, line: int) -> Any:
        match source:
            case ast.Constant(value=int() | float() as number):
                return _constant(number, line)
            case ast.Constant(value=str() | None as other):
                return other
            case ast.Name(id=name) if name in scope:
                return scope[name]
            case ast.Attribute(value=vector, attr="size"):
                return self._library.call("len", [self.node(vector, scope)], [], line)
            case ast.Name() | ast.Attribute() if path := self._path(source, scope):
                return self._outside_name(path, line)
            case ast.List(elts=items) | ast.Tuple(elts=items):
                nodes = [self.node(item, scope) for item in items]
                if any(map(self.vectors.length, nodes)):
                    raise too_rich(MATRIX, line)
                return [_with_sign_folded(node) for node in nodes]
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self.node(operand, scope)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return Apply("negate", (self.node(operand, scope),), line)
            case ast.UnaryOp(op=op, operand=operand):
                read = self.node if isinstance(op, ast.Not) else self._condition
                return Apply("not", (read(operand, scope),), line)
            case ast.BinOp(left=left, op=ast.BitAnd() | ast.BitOr() as op, right=right):
                return self._logic(op, [left, right], scope)
            case ast.BoolOp(op=op, values=operands):
                return self._logic(op, operands, scope)
            case ast.BinOp():
                return self._arithmetic(source, scope)
            case ast.Compare(ops=ops) if all(type(op) in _RELATIONS for op in ops):
                sides = (self._array(side, scope) for side in (source.left, *source.comparators))
                return Apply(" ".join(_RELATIONS[type(op)] for op in ops), tuple(sides), line)
            case ast.IfExp(test=test, body=yes, orelse=no):
                if isinstance(holds := self.test(test, scope), bool):
                    return self.value(yes if holds else no, scope)
                return self.choice(holds, self.value(yes, scope), self.value(no, scope), line)
            case ast.Subscript(value=vector, slice=index):
                return self._subscript(self.value(vector, scope), index, scope)
            case ast.Call():
                return self._call(source, scope)
            case ast.Lambda() | ast.FunctionDef():
                return self.define(source, scope)
        if isinstance(source, _COMPREHENSIONS):
            raise too_rich(LOOP, line)
        raise too_rich("this kind of expression cannot be read.", line)

    # Names

    def _path(self, source: ast.expr, scope: Scope) -> str | None:
        """The dotted name of something that the code does not set, with its import written out."""
        if isinstance(source, ast.Attribute):
            owner = self._path(source.value, scope)
            return owner and f"{owner}.{source.attr}"
        if isinstance(source, ast.Name) and source.id not in scope:
            return self.imports.get(source.id, source.id)
        return None

    def _outside_name(self, path: str, line: int) -> Node:
        """Data, a constant, or else an unknown."""
        key, bare = key_of(path), in_module(path)
        if self.vectors.column(key) is not None:
            return Name(key, path, line)
        constants = CONSTANTS | _R_CONSTANTS if self.is_r else CONSTANTS
        if key_of(bare) in constants and key not in self.indexing.settled:
            return constants[key_of(bare)]
        if bare.rpartition(".")[2] in METHODS:
            reason = f"{path} needs its argument, as in stats.norm.pdf(x), which is R's dnorm(x)."
            raise FormulaError(reason, line)
        if bare != path or ("." in path and not self.is_r):
            raise too_rich(f"{path} is not a known constant.", line)
        if path in CALLABLE and key not in self.indexing.settled:
            # This refuses a function's name, unless it is also a usual name for a number.
            resolve_name(Token("name", path, path, line), frozenset())
        for unknown in self.unknowns.by_name.values():
            if key_of(unknown.name) == key and not unknown.is_argument:
                return unknown.value
        return self.unknowns.add(path, line, is_argument=False)

    # Operators

    def _array(self, source: ast.expr, scope: Scope) -> Node:
        """An operand of +, * or a comparison, which do not act on each item of a Python list."""
        value = self.value(source, scope)
        if isinstance(value, list):
            reason = "Python does no arithmetic on a list. Make it an array with np.array(…)."
            raise FormulaError(reason, source.lineno)
        return as_node(value, source.lineno)

    def _arithmetic(self, source: ast.BinOp, scope: Scope) -> Node:
        op, line = type(source.op), source.lineno
        if op is ast.BitXor:
            raise FormulaError("in Python, ^ is not a power. Write ** for one.", line)
        read = self._array if op in (ast.Add, ast.Mult) else self.node
        a, b = read(source.left, scope), read(source.right, scope)
        if op in _ARITHMETIC:
            return Apply(_ARITHMETIC[op], (a, b), line)
        if op is ast.MatMult:
            return self._library.call("dot", [a, b], [], line)
        if op not in (ast.FloorDiv, ast.Mod):
            raise too_rich("this operator cannot be read.", line)
        whole = Apply("floor", (Apply("/", (a, b), line),), line)
        return whole if op is ast.FloorDiv else Apply("-", (a, Apply("*", (b, whole), line)), line)

    def _logic(self, op: ast.AST, operands: list[ast.expr], scope: Scope) -> Node:
        nodes = [self._condition(operand, scope) for operand in operands]
        return reduce(lambda a, b: Apply(_LOGIC[type(op)], (a, b), operands[0].lineno), nodes)

    def _condition(self, source: ast.expr, scope: Scope) -> Node:
        """An operand of a logical operator. On numbers, Python's do not give true or false."""
        node = self.node(source, scope)
        if self.is_r or is_condition(node) or node in (Constant(0.0), Constant(1.0)):
            return node
        raise FormulaError(
            "in Python, and, or, &, | and ~ can be read only on conditions. "
            "Put each comparison in brackets, as in (x > 0) & (x < 1).",
            source.lineno,
        )

    def test(self, source: ast.expr, scope: Scope) -> Node | bool:
        """The condition of an `if`, or whether it holds if that is already known."""
        node = self.node(source, scope)
        if self.vectors.length(node):
            reason = "if needs one condition, and this has one for each value of a vector."
            raise FormulaError(reason, source.lineno)
        return bool(abs(literal_value(node)) > 0) if node.is_literal else node

    def choice(self, test: Node, yes: Any, no: Any, line: int) -> Node:
        """The node that is `yes` where the test holds, and `no` elsewhere."""
        a, b = as_node(yes, line), as_node(no, line)
        if self.vectors.length(a) != self.vectors.length(b) and CONSTANTS["nan"] not in (a, b):
            raise too_rich("the two sides of this if have different lengths.", line)
        self.vectors.check_size(node := Apply("where", (test, a, b), line), line)
        return node

    # Vectors

    def _subscript(self, value: Any, index: ast.expr, scope: Scope) -> Any:
        node, line = as_node(value, index.lineno), index.lineno
        if isinstance(index, ast.Tuple):
            raise too_rich(MATRIX, line)
        if isinstance(index, ast.Slice):
            ends = index.lower, index.upper, index.step
            cut = slice(*(end and self._whole_numbers(end, scope)[0] for end in ends))
            places = self.indexing.sliced(node, cut, line)
            if isinstance(value, list):
                return [value[place] for place in places]
        else:
            to_places = self.indexing.in_r if self.is_r else self.indexing.in_python
            places = to_places(node, self._whole_numbers(index, scope), line)
        return self.vectors.take(node, places, line)

    def _whole_numbers(self, source: ast.expr, scope: Scope) -> list[int]:
        node = self.node(source, scope)
        if node.is_literal and not is_condition(node):
            values = [literal_value(item) for item in self.vectors.items(node, source.lineno)]
            if all(value.is_integer() and abs(value) <= MAX_NODES for value in values):
                return list(map(int, values))
        raise too_rich(
            "an index or a range must be whole numbers, written out: not a condition, nor a name "
            "that is a variable or a slider.",
            source.lineno,
        )

    # Calls

    def _call(self, call: ast.Call, scope: Scope) -> Any:
        callee, line = call.func, call.lineno
        if any(keyword.arg is None for keyword in call.keywords):
            raise too_rich("arguments given with ** cannot be read.", line)
        if function := self._own_function(callee, scope):
            named = {str(each.arg): self.value(each.value, scope) for each in call.keywords}
            return self.invoke(function, [self.value(arg, scope) for arg in call.args], named, line)
        # A number called gamma or c does not hide the function of that name.
        path = self._path(callee, ChainMap() if isinstance(callee, ast.Name) else scope)
        owner, _, method = in_module(path or "").rpartition(".")
        if path == ":":
            first, last = (self._whole_numbers(end, scope)[0] for end in call.args)
            step = 1 if first <= last else -1
            return joined([Constant(float(i)) for i in range(first, last + step, step)], line)
        if isinstance(callee, ast.Attribute) and callee.attr in REDUCTIONS and (owner or not path):
            args, keywords = self._arguments(call, scope)
            vector = self.node(callee.value, scope)
            return self._library.call(f"np.{callee.attr}", [vector, *args], keywords, line)
        if isinstance(callee, ast.Attribute) and callee.attr in METHODS and not path:
            return self._method_of_law(self._law(callee.value, scope), callee.attr, call, scope)
        if path and owner and method in METHODS:
            return self._method_of_law(owner, method, call, scope)
        if path is None:
            raise too_rich("this call cannot be read.", line)
        if not self.is_r and (
            "stats" in path.split(".")[:-1] or (method in LAWS and method not in CALLABLE)
        ):
            return frozen(in_module(path), *self._arguments(call, scope), line)
        match call.args:
            case [ast.Constant(value=str(word))] if path == "float":
                if word.lower().lstrip("+-") in ("inf", "infinity", "nan"):
                    size = CONSTANTS[word.lower().lstrip("+-")[:3]]
                    return Apply("negate", (size,), line) if word[0] == "-" else size
        self._library.check_known(path, line)
        return self._library.call(path, *self._arguments(call, scope), line)

    def _own_function(self, callee: ast.expr, scope: Scope) -> Function | None:
        if isinstance(callee, ast.Lambda | ast.FunctionDef):
            return self.define(callee, scope)
        values = (names.get(callee.id) for names in scope.maps if isinstance(callee, ast.Name))
        return next((value for value in values if isinstance(value, Function)), None)

    def _arguments(self, call: ast.Call, scope: Scope) -> tuple[list[Node], Keywords]:
        keywords = [
            (Token("name", str(each.arg), str(each.arg), call.lineno), self.node(each.value, scope))
            for each in call.keywords
            if not (each.arg == "dtype" and self._path(each.value, scope) in _FLOATS)
        ]
        return [_with_sign_folded(self.node(arg, scope)) for arg in call.args], keywords

    def _law(self, source: ast.expr, scope: Scope) -> Law:
        """What stands before `.pdf`. There, gamma(2) is SciPy's law and not the function."""
        if isinstance(source, ast.Call) and (path := self._path(source.func, scope)):
            return frozen(in_module(path), *self._arguments(source, scope), source.lineno)
        if isinstance(law := self.value(source, scope), Law):
            return law
        raise too_rich("this is not one of SciPy's laws.", source.lineno)

    def _method_of_law(self, law: Law | str, method: str, call: ast.Call, scope: Scope) -> Node:
        """A call such as norm(0, 2).pdf(x), or norm.pdf(x, 0, 2) if the law is just named."""
        line = call.lineno
        args, keywords = self._arguments(call, scope)
        named_point = [pair for pair in keywords if pair[0].text in ("x", "k") and not args][:1]
        keywords = [pair for pair in keywords if pair not in named_point]
        args = args or [node for _, node in named_point]
        if not args or (isinstance(law, Law) and (args[1:] or keywords)):
            raise FormulaError(f"{method} takes the point at which it is wanted.", line)
        if isinstance(law, str):
            law = frozen(law, args[1:], keywords, line)
        return law_at(law, method, args[0], line)


def as_node(value: Any, line: int) -> Node:
    """The value as a number or a vector."""
    if isinstance(value, Node):
        return value
    if isinstance(value, list):
        return joined(value, line)
    if isinstance(value, Law):
        reason = "a law is not a number. Call its pdf(x) or logpdf(x), as R's dnorm(x) would be."
        raise FormulaError(reason, line)
    kind = "a function" if isinstance(value, Function) else "text" if value else "nothing"
    raise too_rich(f"a number is needed here, and this is {kind}.", line)


def _constant(number: float, line: int) -> Constant:
    if abs(number) > sys.float_info.max:
        raise FormulaError("this number is too large. Write it as a power of 10.", line)
    return Constant(float(number))


def _with_sign_folded(node: Node) -> Node:
    """A negative number as one constant, so that a list of data counts as one operation."""
    match node:
        case Apply(op="negate", args=(Constant(value=value, symbol=None),)):
            return Constant(-value)
    return node
