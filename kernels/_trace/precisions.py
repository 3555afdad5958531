"""Which values of a graph are in float64, in a float32 filter with wide states.

A value is wide if it lies on the way from a wide state to the next such state, or to an innovation.
So is a plain sum of multiples of wide values, wherever it leads, since such a sum may cancel.
"""

from collections.abc import Container, Iterable, Sequence

from .graph import NARROW, RELATIONS, Indexed, Lookup, Symbol, needed

_SUMS = ("fadd", "fsub")


def is_exact(symbol: Symbol) -> bool:
    """Whether an operation rounds nothing, and so has the precision of whatever reads it."""
    op = symbol.op
    return op in ("fneg", "fabs") or op in RELATIONS or isinstance(op, Lookup)


def passed_on(symbol: Symbol) -> Sequence[Symbol]:
    """The operands that have the precision of a symbol. Others are compared, or are indices."""
    if isinstance(symbol.op, Lookup | Indexed):
        return ()
    return symbol.operands[2:] if symbol.op in RELATIONS else symbol.operands


def _is_multiple(symbol: Symbol, multiples: Container[int], fed: Container[int]) -> bool:
    """Whether a symbol is linear in the wide values, given the symbols before it that are."""
    sides = [a for a in passed_on(symbol) if a.index in fed]
    if not sides or any(a.index not in multiples for a in sides):
        return False
    scaled = symbol.op == "fmul" or (symbol.op == "fdiv" and sides[0] is symbol.operands[0])
    return symbol.op in _SUMS or is_exact(symbol) or (scaled and len(sides) == 1)


def mark_wide(
    sources: Sequence[Symbol], wide: Sequence[Symbol], others: Sequence[Symbol], before: int
) -> None:
    """Note what is wide in a function of some `sources`, which has `wide` results and others.

    The symbols with an index `before` this one were there before the function.
    """
    graph = (*wide, *others)[0].graph
    fed = {symbol.index for symbol in sources if not symbol.is_constant()}
    graph.wide |= {symbol.index for symbol in sources if symbol.op == "input"}
    multiples, symbols = set(fed), needed([*wide, *others], at_hand=fed)
    for symbol in symbols:
        is_own = symbol.index >= before or symbol.index in graph.wide
        if is_own and any(a.index in fed for a in symbol.operands):
            if _is_multiple(symbol, multiples, fed):
                multiples.add(symbol.index)
            fed.add(symbol.index)
    sums = [symbol for symbol in symbols if symbol.index in multiples and symbol.op in _SUMS]
    on_the_way = (symbol for symbol in needed([*wide, *sums]) if symbol.index in fed)
    graph.wide |= {symbol.index for symbol in on_the_way if not is_exact(symbol)}


def wide_among(symbols: Sequence[Symbol], stored_wide: Iterable[Symbol]) -> set[int]:
    """The indices of the wide ones, given the results that are stored in float64."""
    marked = symbols[0].graph.wide if symbols else set[int]()
    if not marked:
        return set()
    wanted, found = {symbol.index for symbol in stored_wide}, set[int]()
    for symbol in reversed(symbols):
        if symbol.index in marked or (symbol.index in wanted and is_exact(symbol)):
            found.add(symbol.index)
            wanted.update(a.index for a in passed_on(symbol))
        if symbol.op in RELATIONS and any(a.index in marked for a in symbol.operands[:2]):
            wanted.update(a.index for a in symbol.operands[:2])
    return found


def rounded_where_narrow(
    results: Sequence[Symbol], stays_wide: Sequence[bool], singles: Container[object]
) -> list[Symbol]:
    """The same results for code that computes in float64, and rounds each value that is not wide.

    That gives the sums, products, quotients and roots of float32 exactly. `singles` has the
    places of the inputs that are in float32 already.
    """
    graph, symbols = results[0].graph, needed(results)
    wide = wide_among(symbols, (a for a, stays in zip(results, stays_wide, strict=True) if stays))
    new, single = dict[int, Symbol](), set[int]()

    def narrow(symbol: Symbol) -> Symbol:
        return symbol if symbol.index in single else graph.apply(NARROW, symbol)

    for symbol in symbols:
        made, operands = symbol, [new[a.index] for a in symbol.operands]
        compared_wide = symbol.op in RELATIONS and any(a.index in wide for a in symbol.operands[:2])
        kept = [symbol.index in wide] * len(operands)
        if symbol.op in RELATIONS:
            kept[:2] = compared_wide, compared_wide
        if operands:
            operands = [a if stays else narrow(a) for a, stays in zip(operands, kept, strict=True)]
            made = graph.apply(symbol.op, *operands, keep_sign=True)
            made = made if symbol.index in wide else narrow(made)
        if (operands and symbol.index not in wide) or symbol.place in singles:
            single.add(made.index)
        new[symbol.index] = made
    pairs = zip(results, stays_wide, strict=True)
    return [new[a.index] if stays else narrow(new[a.index]) for a, stays in pairs]
