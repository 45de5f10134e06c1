"""Follow the statements of R or Python, to find the one node that the code gives."""

import ast
from collections import ChainMap
from collections.abc import Collection, Iterator
from typing import Any

from rucore.formula.names import CONSTANTS, key_of
from rucore.formula.pasted.expressions import Expressions, Function, Scope, as_node
from rucore.formula.pasted.r_parser import returning_last
from rucore.formula.pasted.refusals import LOOP, too_rich
from rucore.formula.pasted.vectors import literal_value
from rucore.formula.tree import FormulaError, Name, Node

# Where code stops with an error, or has not set a name, the density is undefined, and so zero.
_UNDEFINED = CONSTANTS["nan"]
# Calls that change no value, and decorators that change only speed or broadcasting.
_HARMLESS = (
    "library",
    "require",
    "set.seed",
    "print",
    "cat",
    "message",
    "jit",
    "njit",
    "vectorize",
)


class Reader(Expressions):
    """One reading of a program.

    Attributes
    ----------
    main
        The function that is the density, or None if the statements themselves give it.
    main_name
        The name that the code gives that function, or "".
    last_line
        The line that gives the density, or defines its function.
    """

    main: Function | None = None
    main_name: str | None = None
    last_line = 1
    _set_at_top: Collection[ast.expr | None] = ()
    _running: tuple[Function, ...] = ()

    def read(self, statements: list[ast.stmt]) -> Node:
        """The tree of the density. Its leaves are constants, data, and `self.unknowns`."""
        body = [statement for statement in statements if not _does_nothing(statement)]
        if not body:
            raise FormulaError("there is no density here, only comments or imports.", 1)
        scope: Scope = ChainMap()
        self._set_at_top = [s.value for s in body if isinstance(s, ast.Assign | ast.AnnAssign)]
        last, line = body[-1], body[-1].lineno
        if isinstance(last, ast.Expr | ast.If | ast.Return):
            value = self._run(returning_last(body), scope, line)
            if not isinstance(value, Function) and (unused := _uncalled(body, scope)):
                raise FormulaError(f"this line is outside {unused[0]}, and does not use it.", line)
        else:
            self._run([*body, ast.Return(None, lineno=line)], scope, line)
            value = self._last_definition(body, scope)
        if isinstance(value, Function):
            self.main, line = value, value.line
            self.main_name = next((name for name in scope if scope[name] is value), "")
            value = self._run_function(value, self._main_arguments(value))
        self.last_line = line
        return as_node(value, line)

    def _last_definition(self, body: list[ast.stmt], scope: Scope) -> Any:
        """The density in code that ends by setting a name: the function that nothing calls."""
        last = next((scope[name] for name in _assigned(body[-1:]) if name in scope), None)
        uncalled = _uncalled(body, scope)
        if not uncalled or (self.unknowns.by_name and isinstance(last, Node)):
            return last
        if len(uncalled) > 1:
            raise FormulaError(
                f"it is not clear which of {', '.join(uncalled)} is the density. "
                "Add a last line with just its name.",
                body[-1].lineno,
            )
        return scope[uncalled[0]]

    def _main_arguments(self, function: Function) -> dict[str, Any]:
        """Values for the density's arguments, except the defaults that are not plain numbers."""
        values: dict[str, Any] = {}
        unset = [name for name, default in function.arguments.items() if _is_none(default)]
        for i, (name, default) in enumerate(function.arguments.items()):
            is_data = self.vectors.column(key_of(name)) is not None
            if name not in unset:
                if default is not None and _is_number(default):
                    values[name] = self._parameter(name, default, function.scope)
            elif is_data and (len(unset) > 1 or self.indexing.settled):
                values[name] = Name(key_of(name), name, function.line)
            else:
                above = function.scope.get(name) if i else None
                values[name] = self._argument(name, above, function.line)
        return values

    def _argument(self, name: str, above: Any, line: int) -> Any:
        """An argument with no default, whose name has the value `above` outside the function.

        As in emcee's f(theta, x, y), such a value is there to be passed under its own name.
        """
        if isinstance(above, list) or (isinstance(above, Node) and self.vectors.length(above)):
            return above
        value, defaults = self.unknowns.add(name, line, is_argument=True), self.unknowns.defaults
        if isinstance(value, Name) and isinstance(above, Name) and above.key in defaults:
            defaults[value.key] = defaults[above.key]
        elif isinstance(value, Name) and isinstance(above, Node) and above.is_literal:
            defaults[value.key] = literal_value(above)
        return value

    def _parameter(self, name: str, number: ast.expr, scope: Scope) -> Name:
        value = literal_value(self.node(number, scope))
        return self.unknowns.parameter(name, value, number.lineno)

    # Functions

    def define(self, source: ast.FunctionDef | ast.Lambda, scope: Scope) -> Function:
        given, line = source.args, source.lineno
        if isinstance(source, ast.Lambda):
            name, body = "", [ast.Return(source.body, lineno=line)]
        else:
            name, body = source.name, source.body  # type: ignore[assignment]
            if any(_name_called(each) not in _HARMLESS for each in source.decorator_list):
                raise too_rich("this function's decorator cannot be read.", line)
        positional = [*given.posonlyargs, *given.args]
        padded = [None] * (len(positional) - len(given.defaults)) + given.defaults
        pairs = zip(positional + given.kwonlyargs, padded + given.kw_defaults, strict=True)
        arguments = {argument.arg: default for argument, default in pairs}
        early = {n: self.value(d, scope) for n, d in arguments.items() if d and not self.is_r}
        return Function(name, arguments, list(body), scope, early, line)

    def invoke(self, function: Function, args: list[Any], named: dict[str, Any], line: int) -> Any:
        label = function.name or "this function"
        if function in self._running:
            raise too_rich(f"{label} calls itself.", line)
        if extra := [name for name in named if name not in function.arguments]:
            raise FormulaError(f"{label} has no argument {extra[0]}.", line)
        free = [name for name in function.arguments if name not in named]
        if len(args) > len(free):
            raise FormulaError(f"{label} is given too many arguments.", line)
        if missing := [name for name in free[len(args) :] if function.arguments[name] is None]:
            raise FormulaError(f"{label} needs a value for {missing[0]}.", line)
        return self._run_function(function, named | dict(zip(free, args, strict=False)))

    def _run_function(self, function: Function, values: dict[str, Any]) -> Any:
        scope = function.scope.new_child(function.defaults | values)
        outer, self._running = self._running, (*self._running, function)
        for name, default in function.arguments.items():
            if default is not None and name not in scope.maps[0]:
                # R works out a default at its first use. Now is the same if its names are final.
                changing = {*_assigned(function.body), *function.arguments.keys() - scope.maps[0]}
                if used := changing & _names_read(default):
                    reason = f"the default of {name} uses {min(used)}, which is set later."
                    raise too_rich(reason, default.lineno)
                scope[name] = self.value(default, scope)
        value = self._run(function.body, scope, function.line)
        self._running = outer
        return value

    # Statements

    def _run(self, body: list[ast.stmt], scope: Scope, line: int) -> Any:
        """The value that the statements return. `line` is blamed if they return none."""
        for i, statement in enumerate(map(_as_guard, body)):
            line = statement.lineno
            if _stops(statement):
                return _UNDEFINED
            if isinstance(statement, ast.Return):
                return statement.value and self.value(statement.value, scope)
            if isinstance(statement, ast.With) and all(
                _name_called(item.context_expr) == "errstate" for item in statement.items
            ):
                return self._run(statement.body + body[i + 1 :], scope, line)
            if isinstance(statement, ast.If) and _may_end(statement):
                return self._run_each_side(statement, body[i + 1 :], scope)
            self._do(statement, scope)
        raise FormulaError("after this line the code can end without giving a value.", line)

    def _run_each_side(self, choice: ast.If, rest: list[ast.stmt], scope: Scope) -> Any:
        """An `if` that may return. What follows it is read once for each side."""
        test, line, local = self.test(choice.test, scope), choice.lineno, scope.maps[0]
        if isinstance(test, bool):
            return self._run((choice.body if test else choice.orelse) + rest, scope, line)
        before = dict(local)
        yes = self._run(choice.body + rest, scope, line)
        local.clear()
        local.update(before)
        return self.choice(test, yes, self._run(choice.orelse + rest, scope, line), line)

    def _do(self, statement: ast.stmt, scope: Scope) -> None:
        """Carry out a statement that does not return."""
        line = statement.lineno
        match statement:
            case ast.Assign(targets=targets, value=source):
                value = self._assigned_value(targets[-1], source, scope)
                for target in targets:
                    self._assign(target, value, scope)
            case ast.AnnAssign(target=target, value=ast.expr() as source):
                self._assign(target, self._assigned_value(target, source, scope), scope)
            case ast.AugAssign(target=target, op=op, value=source):
                if self.vectors.length(self.node(target, scope)):
                    raise too_rich("this changes an array in place. Write a = a + b.", line)
                value = self.value(ast.BinOp(target, op, source, lineno=line), scope)
                self._assign(target, value, scope)
            case ast.FunctionDef(name=name):
                scope[name] = self.define(statement, scope)
            case ast.If():
                self._do_each_side(statement, scope)
            case ast.Import(names=names):
                self.imports |= {each.asname: each.name for each in names if each.asname}
            case ast.ImportFrom(module=module, names=names):
                self.imports |= {e.asname or e.name: f"{module}.{e.name}" for e in names}
            case _ if _does_nothing(statement):
                pass
            case ast.For() | ast.While():
                raise too_rich(LOOP, line)
            case ast.Expr(value=source):
                self.value(source, scope)
                raise FormulaError(
                    "this line's value is never used. If the next line continues it, "
                    "put brackets round the two.",
                    line,
                )
            case _:
                raise too_rich("this kind of statement cannot be read.", line)

    def _do_each_side(self, choice: ast.If, scope: Scope) -> None:
        """An `if` that only sets names. Each then holds a choice between its two values."""
        test, local = self.test(choice.test, scope), scope.maps[0]
        if isinstance(test, bool):
            for statement in choice.body if test else choice.orelse:
                self._do(statement, scope)
            return
        before, sides = dict(local), []
        for body in (choice.body, choice.orelse):
            for statement in body:
                self._do(statement, scope)
            sides.append(dict(scope))
            local.clear()
            local.update(before)
        for name in dict.fromkeys(_assigned([choice])):
            yes, no = (side.get(name, _UNDEFINED) for side in sides)
            local[name] = yes if yes is no else self.choice(test, yes, no, choice.lineno)

    def _assigned_value(self, target: ast.expr, source: ast.expr, scope: Scope) -> Any:
        """The value of an assignment. A number that is set outside any function is a parameter."""
        if source in self._set_at_top and isinstance(target, ast.Name) and _is_number(source):
            return self._parameter(target.id, source, scope)
        match target, source:
            case ast.Tuple(elts=names), ast.Tuple(elts=items) if (
                source in self._set_at_top
                and len(names) == len(items)
                and all(map(_is_number, items))
            ):
                pairs = zip(names, items, strict=True)
                return [self._parameter(getattr(n, "id", "_"), item, scope) for n, item in pairs]
        return self.value(source, scope)

    def _assign(self, target: ast.expr, value: Any, scope: Scope) -> None:
        line = target.lineno
        if isinstance(target, ast.Name):
            scope[target.id] = value
            self.unknowns.name_item(value, target.id)
        elif isinstance(target, ast.Tuple | ast.List):
            vector = as_node(value, line)
            self.indexing.require_length(vector, len(target.elts), line)
            items = self.vectors.items(vector, line)
            if len(items) != len(target.elts):
                reason = f"this unpacks {len(items):,} values into {len(target.elts)} names."
                raise FormulaError(reason, line)
            for each, item in zip(target.elts, items, strict=True):
                self._assign(each, item, scope)
        else:
            raise too_rich("only a plain name can be set.", line)


def _walk(nodes: list[Any]) -> Iterator[ast.AST]:
    return (node for root in nodes for node in ast.walk(root))


def _uncalled(body: list[ast.stmt], scope: Scope) -> list[str]:
    """The names of the functions that the statements define and never call."""
    callees = (node.func for node in _walk(body) if isinstance(node, ast.Call))
    called = {callee.id for callee in callees if isinstance(callee, ast.Name)}
    return [name for name in scope if isinstance(scope[name], Function) and name not in called]


def _assigned(body: list[ast.stmt]) -> Iterator[str]:
    """The names that the statements set, outside the functions that they define."""
    for statement in body:
        match statement:
            case ast.Assign(targets=targets):
                yield from (node.id for node in _walk(targets) if isinstance(node, ast.Name))
            case ast.AugAssign(target=ast.Name(id=name)) | ast.AnnAssign(target=ast.Name(id=name)):
                yield name
            case ast.FunctionDef(name=name):
                yield name
            case ast.If():
                yield from _assigned(statement.body + statement.orelse)


def _names_read(source: ast.expr) -> set[str]:
    callees = [node.func for node in ast.walk(source) if isinstance(node, ast.Call)]
    return {n.id for n in ast.walk(source) if isinstance(n, ast.Name) and n not in callees}


def _name_called(source: ast.expr | None) -> str:
    """The last part of the name in `f`, `module.f` or a call of either."""
    source = source.func if isinstance(source, ast.Call) else source
    return source.attr if isinstance(source, ast.Attribute) else getattr(source, "id", "")


def _does_nothing(statement: ast.stmt) -> bool:
    match statement:
        case ast.Pass() | ast.Expr(value=ast.Constant(value=str())):
            return True
        case ast.Expr(value=ast.Call() as call):
            return _name_called(call) in _HARMLESS
    return False


def _stops(statement: ast.stmt) -> bool:
    """Whether the statement raises an error."""
    match statement:
        case ast.Expr(value=ast.Call() as call) | ast.Return(value=ast.Call() as call):
            return _name_called(call) == "stop"
    return isinstance(statement, ast.Raise)


def _as_guard(statement: ast.stmt) -> ast.stmt:
    """An `assert` or a `stopifnot` as an `if` that raises. Any other statement is left as it is."""
    line = statement.lineno
    match statement:
        case ast.Assert(test=test):
            tests = [test]
        case ast.Expr(
            value=ast.Call(func=ast.Name(id="stopifnot"), args=[_, *_] as tests, keywords=[])
        ):
            pass
        case _:
            return statement
    every: list[ast.expr] = [
        ast.Call(ast.Name("all", lineno=line), [test], [], lineno=line) for test in tests
    ]
    return ast.If(
        ast.BoolOp(ast.And(), every, lineno=line), [], [ast.Raise(lineno=line)], lineno=line
    )


def _may_end(statement: ast.stmt) -> bool:
    """Whether the statement returns or raises, under some condition."""
    statement = _as_guard(statement)
    if isinstance(statement, ast.If):
        return any(map(_may_end, statement.body + statement.orelse))
    return isinstance(statement, ast.Return) or _stops(statement)


def _is_none(default: ast.expr | None) -> bool:
    return default is None or (isinstance(default, ast.Constant) and default.value is None)


def _is_number(source: ast.expr) -> bool:
    """Whether the expression is a number such as 2.5, -1 or 1/3. TRUE and FALSE are not."""
    match source:
        case ast.Constant(value=value):
            return type(value) in (int, float)
        case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=operand):
            return _is_number(operand)
        case ast.BinOp(left=left, op=ast.Div(), right=ast.Constant(value=divisor) as right):
            return _is_number(left) and _is_number(right) and divisor != 0
    return False
