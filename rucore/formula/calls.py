"""Turn a name, or a call with its arguments, into a node of the whitelisted tree."""

from dataclasses import replace
from functools import reduce

from rucore.formula.definitions import DEFINITIONS, UPPER, Definition
from rucore.formula.functions import ALIASES, FUNCTIONS, PRIMITIVES, Function
from rucore.formula.names import CONSTANTS, GREEK, key_of
from rucore.formula.suggestions import known_instead
from rucore.formula.tokens import Token
from rucore.formula.tree import Apply, Constant, FormulaError, Name, Node

_MODULES = ("np", "numpy", "math", "special", "scipy.special")
# Calls that stand for an operator, with their signatures.
_SHORTHANDS = {"pow": "x y", "square": "x", "I": "condition"}
CATALOGUE: dict[str, Function | Definition] = {**FUNCTIONS, **PRIMITIVES, **DEFINITIONS}
CALLABLE = tuple(
    name for name in (*FUNCTIONS, *DEFINITIONS, *ALIASES, *_SHORTHANDS) if UPPER not in name
)
# Function names that may also name a parameter when they are not called. Add every new function
# here: a formula in an old link may already use its name for a parameter.
_ALSO_NAMES = {
    *("gamma", "Gamma", "Γ", "beta", "Phi", "Φ", "min", "max", "power", "sign", "I"),
    *("c", "sum", "prod", "length", "len", "inv_logit", "invlogit", "ilogit", "sigmoid"),
    *DEFINITIONS,
}
_FLAGS = {"T": CONSTANTS["TRUE"], "F": CONSTANTS["FALSE"]}

Keywords = list[tuple[Token, Node]]


def resolve_name(token: Token, variables: frozenset[str]) -> Node:
    """The node for a name that is not called: a constant, or else a Name.

    A name among the `variables` is a Name even if a constant or a function is spelt the same.
    """
    bare = _without_module(token)
    key = key_of(bare)
    if bare == token.text and key in variables:
        return Name(key, token.typed, token.position)
    if key in CONSTANTS:
        return CONSTANTS[key]
    if bare in CALLABLE and (bare != token.text or bare not in _ALSO_NAMES):
        raise FormulaError(f"{bare} is a function: write {bare}(…).", token.position)
    if bare != token.text:
        raise FormulaError(f"{token.text} is not a known constant.", token.position)
    return Name(key, token.typed, token.position)


def resolve_function(token: Token, primitives: bool, is_number: bool) -> str:
    """The standard name of a function that is called, which may be a primitive if so allowed.

    `is_number` says whether the formula shows the name to be a number, for the sake of the hint.
    """
    bare = _without_module(token)
    if bare in CALLABLE or (primitives and bare in PRIMITIVES):
        return ALIASES.get(bare, bare)
    hint = known_instead(bare, CALLABLE) or "Write out its formula."
    if is_number:
        hint = f"For a product, write {bare}*(…)."
    elif len(key_of(bare).split("_")[0]) == 1 or bare in GREEK or bare in GREEK.values():
        hint += f" If {bare} is a number, put * before the bracket."
    raise FormulaError(f"{token.text} is not a known function. {hint}", token.position)


def build_call(name: str, at: int, args: list[Node], keywords: Keywords) -> Node:
    """A call with every argument in its place, matched as R matches them."""
    if name == "c":
        if keywords or not args:
            raise FormulaError("c takes a list of values, as in c(3, 1, 4).", at)
        return Apply(name, tuple(args), at)
    if name in ("min", "max") and args and not keywords:
        if len(args) == 1:
            return Apply("least" if name == "min" else "greatest", tuple(args), at)
        return reduce(lambda a, b: Apply(name, (a, b), at), args)
    if name == "log" and len(args) + len(keywords) > 1:
        x, base = match_arguments(name, "x base", at, args, keywords)
        return Apply("/", (Apply("log", (x,), at), Apply("log", (base,), at)), at)
    if name in _SHORTHANDS:
        x, *rest = match_arguments(name, _SHORTHANDS[name], at, args, keywords)
        return x if name == "I" else Apply("^", (x, *(rest or [Constant(2.0)])), at)
    if name == "plogis" and len(args) + len(keywords) == 1 and not _find(keywords, "q"):
        name = "expit"
    if CATALOGUE[name].probability:
        return _probability(name, at, args, keywords)
    return Apply(name, match_arguments(name, CATALOGUE[name].signature, at, args, keywords), at)


def _probability(name: str, at: int, args: list[Node], keywords: Keywords) -> Node:
    """A call of a density or a distribution function, in its standard form.

    R's `log`, `log.p` and `lower.tail` are taken out of the keywords and applied. The gamma's
    `scale` is converted to a rate, and the negative binomial's `mu` to a probability.
    """
    has_tails = name + UPPER in CATALOGUE
    log = _find(keywords, "log", *(("log.p", "log_p") if has_tails else ()))
    lower = _find(keywords, "lower.tail", "lower_tail") if has_tails else None
    scale = _find(keywords, "scale") if name in ("dgamma", "pgamma") else None
    mu = _find(keywords, "mu") if name in ("dnbinom", "pnbinom") else None
    renamed = [
        (replace(pair[0], text=text), pair[1])
        for pair, text in ((scale, "rate"), (mu, "prob"))
        if pair
    ]
    keywords = [pair for pair in keywords if pair not in (log, lower, scale, mu)] + renamed
    *first, last = match_arguments(name, CATALOGUE[name].signature, at, args, keywords)
    if mu:
        # prob = size/(size + mu). Written as (1 + mu/size)^−1, it is worked out through log1p, so 1
        # − prob stays accurate when the size is huge.
        base = Apply("+", (Constant(1.0), Apply("/", (last, first[1]), at)), at)
        last = Apply("^", (base, Constant(-1.0)), at)
    if scale:
        last = Apply("/", (Constant(1.0), last), at)
    call = Apply(name + UPPER if lower and not _is_set(*lower) else name, (*first, last), at)
    return Apply("log", (call,), at) if log and _is_set(*log) else call


def _find(keywords: Keywords, *spellings: str) -> tuple[Token, Node] | None:
    return next((pair for pair in keywords if pair[0].text in spellings), None)


def _without_module(token: Token) -> str:
    module, _, bare = token.text.rpartition(".")
    if module and module not in _MODULES:
        raise FormulaError(
            f"{token.text} is not allowed: a dot may follow only np, math or special.",
            token.position + token.text.index("."),
        )
    return bare


def match_arguments(
    name: str, signature: str, at: int, args: list[Node], keywords: Keywords
) -> tuple[Node, ...]:
    """The arguments in the order of a signature such as "x mean=0 sd=1", with its defaults."""
    defaults = dict(item.partition("=")[::2] for item in signature.split())
    usage = f"{name}({', '.join(signature.split())})"
    given: dict[str, Node] = {}
    for keyword, node in keywords:
        if keyword.text not in defaults:
            raise FormulaError(f"{usage} has no argument {keyword.text}.", keyword.position)
        if keyword.text in given:
            raise FormulaError(f"{usage} is given its {keyword.text} twice.", keyword.position)
        given[keyword.text] = node
    free = [argument for argument in defaults if argument not in given]
    if len(args) > len(free):
        raise FormulaError(f"{usage} is given too many arguments.", at)
    given.update(zip(free, args, strict=False))
    for argument in free[len(args) :]:
        if not defaults[argument]:
            raise FormulaError(f"{usage} needs a value for {argument}.", at)
        given[argument] = Constant(float(defaults[argument]))
    return tuple(given[argument] for argument in defaults)


def _is_set(keyword: Token, node: Node) -> bool:
    """Whether a flag such as `log=` is TRUE. It must be written as a constant."""
    flag = _FLAGS.get(node.key) if isinstance(node, Name) else node
    if flag not in _FLAGS.values():
        raise FormulaError(f"{keyword.text} must be TRUE or FALSE.", keyword.position)
    return flag == _FLAGS["T"]
