"""Decide which of the code's unknowns are variables, and give the tree's leaves their names."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from itertools import chain, count

from rucore.arrays import Array
from rucore.formula.names import key_of
from rucore.formula.pasted.indexing import SHORT, LongerVectorError
from rucore.formula.pasted.refusals import UnknownLengthError, too_rich
from rucore.formula.pasted.source import Program, parse_code
from rucore.formula.pasted.statements import Reader
from rucore.formula.pasted.unknowns import Unknown, Unknowns
from rucore.formula.pasted.vectors import Vectors
from rucore.formula.tree import Apply, FormulaError, Name, Node, names_in


@dataclass(frozen=True)
class Code:
    """What pasted code was understood to be.

    Attributes
    ----------
    variables
        Their names, or None if the rules for formulas are to choose them.
    defaults
        The number that the code gives to a parameter, by the parameter's key.
    data
        The keys of the names in the tree that stand for the caller's data.
    function
        The name of the function that is the density: "" if it has none, and None for statements.
    notes
        Sentences on what the code left open, and how it was read.
    """

    tree: Node
    variables: tuple[str, ...] | None
    defaults: dict[str, float]
    data: frozenset[str]
    function: str | None
    notes: tuple[str, ...] = ()


def read_code(
    text: str, names: tuple[str, ...] | None, column: Callable[[str], Array | None]
) -> Code:
    """Read code, in which `column` gives the data for a name's key, or None.

    The `names` of the variables are either names in the code, or else stand in order for the items
    of the function's first argument.
    """
    try:
        return _read_code(parse_code(text), names, Vectors(column))
    except RecursionError:
        raise FormulaError("the code is nested too deeply.", 1) from None


def _read_code(program: Program, names: tuple[str, ...] | None, vectors: Vectors) -> Code:
    given = set(map(key_of, names or ()))
    reader, tree = _read(program, vectors, {}, given)
    arguments = _variable_arguments(reader)
    if isinstance(tree, Node):
        code = _named(reader, tree, arguments)
        known = {name.key for name in names_in(code.tree)} | set(map(key_of, code.variables or ()))
        if reader.main is None or given <= known:
            notes = () if names else _notes(tree, arguments, vectors)
            return replace(_checked(code, reader, given), notes=notes)
    elif reader.main is None or given <= set(map(key_of, reader.unknowns.by_name)):
        raise tree
    assert names is not None
    if not isinstance(tree, Node) and not any(
        each.name in reader.unknowns.indexed for each in arguments
    ):
        arguments = [each for each in reader.unknowns.by_name.values() if each.is_argument][:1]
    if len(arguments) != 1:
        raise _mismatch(names, reader)
    vector = arguments[0].name
    reader, tree = _read(program, vectors, {vector: list(names)}, {key_of(vector)})
    if not isinstance(tree, Node):
        raise tree
    if vectors.length(tree):
        raise _mismatch(names, reader)
    for item in reader.unknowns.by_name[vector].items:
        reader.unknowns.spellings[item.key] = item.spelling
    return _checked(_named(reader, tree, [reader.unknowns.by_name[vector]]), reader, given)


def _read(
    program: Program, vectors: Vectors, items: dict[str, list[str]], settled: Collection[str]
) -> tuple[Reader, Node | FormulaError]:
    """Read the program until no unknown needs more items. Gives the error if a length is open."""
    while True:
        reader = Reader(program.is_r, vectors, Unknowns(items), settled)
        try:
            tree = reader.read(program.statements)
        except LongerVectorError as longer:
            numbers = range(program.is_r, longer.length + program.is_r)
            numbered = [f"{longer.name}{'_' * longer.name[-1].isdigit()}{i}" for i in numbers]
            items = items | {longer.name: numbered if longer.length > 1 else [longer.name]}
        except UnknownLengthError as error:
            return reader, error
        else:
            return reader, reader.indexing.doubt or tree


def _variable_arguments(reader: Reader) -> list[Unknown]:
    """The first argument that is indexed; or those among x, y and z; or all with no value."""
    unset = [unknown for unknown in reader.unknowns.by_name.values() if unknown.is_argument]
    indexed = [unknown for unknown in unset if unknown.name in reader.unknowns.indexed]
    return indexed[:1] or [unknown for unknown in unset if unknown.name in ("x", "y", "z")] or unset


def _named(reader: Reader, tree: Node, arguments: list[Unknown]) -> Code:
    """Replace the leaves' provisional keys with different names, the variables' first."""
    unknowns = reader.unknowns
    used = {name.key for name in names_in(tree)}
    data = frozenset(used - unknowns.spellings.keys())
    variables = [item.key for argument in arguments for item in argument.items]
    unset = [item.key for unknown in unknowns.by_name.values() for item in unknown.items]
    taken, spellings = set(data), {}
    for key in dict.fromkeys(
        [*variables, *(k for k in [*unset, *unknowns.spellings] if k in used)]
    ):
        stem = unknowns.spellings[key]
        tries = chain([stem], (f"{stem}_{k}" for k in count(2)))
        spellings[key] = next(name for name in tries if key_of(name) not in taken)
        taken.add(key_of(spellings[key]))
    return Code(
        _respelt(tree, spellings),
        tuple(spellings[key] for key in variables) if reader.main else None,
        {key_of(spellings[key]): x for key, x in unknowns.defaults.items() if key in used},
        data,
        reader.main_name,
    )


def _respelt(node: Node, spellings: Mapping[str, str]) -> Node:
    if isinstance(node, Apply):
        return replace(node, args=tuple(_respelt(arg, spellings) for arg in node.args))
    if isinstance(node, Name) and node.key in spellings:
        return Name(key_of(spellings[node.key]), spellings[node.key], node.position)
    return node


def _checked(code: Code, reader: Reader, given: Collection[str]) -> Code:
    """Refuse a function that uses a name that is never set, and code with no variable."""
    for unknown in reader.unknowns.by_name.values() if reader.main else ():
        if not unknown.is_argument and key_of(unknown.name) not in given:
            raise too_rich(
                f"{unknown.name} is never set. Set it to its value above the function.",
                unknown.line,
            )
    free = {name.key for name in names_in(code.tree)} - code.data - code.defaults.keys()
    if not (given or code.variables or (free and not reader.main)):
        raise FormulaError(
            "this has no variable: every name in it has a value. End with the density itself, "
            "and give its variables no values.",
            reader.last_line,
        )
    return code


def _notes(tree: Node, arguments: list[Unknown], vectors: Vectors) -> tuple[str, ...]:
    """Say so if the only variable meets a short vector: sum((x - c(1, 2))^2) suits d = 1 or 2."""
    if len(arguments) != 1 or len(arguments[0].items) > 1:
        return ()
    name, pending = arguments[0].name, [tree]
    while pending:
        node = pending.pop()
        length = vectors.length(node) or 1
        if 1 < length <= SHORT and any(p is arguments[0].value for p in vectors.whole_parts(node)):
            items = ", ".join(f"{name}{i + 1}" for i in range(length))
            return (
                f"{name} is read as one number. If it is a vector, give the variables {items}.",
            )
        pending += node.args if isinstance(node, Apply) else ()
    return ()


def _mismatch(names: tuple[str, ...], reader: Reader) -> FormulaError:
    assert reader.main is not None
    return FormulaError(
        f"the variables are given as {', '.join(names)}, but the function takes "
        f"{', '.join(reader.main.arguments) or 'nothing'}.",
        reader.main.line,
    )
