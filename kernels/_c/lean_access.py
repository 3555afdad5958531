"""The getters and setters of a filter with a packed estimate."""

from collections.abc import Iterable

import numpy as np

from .._jit.layout import Matrix
from .._trace.graph import Guard
from . import detaching
from .accessors import reset_mean
from .forms import Plan
from .graphs import GraphWriter
from .interface import Interface
from .packed import ESTIMATE
from .program import Program
from .sequential.triangle import place
from .syntax import (
    Expression,
    If,
    Loop,
    Statement,
    Verbatim,
    any_of,
    assignment,
    atom,
    call,
    composed,
    element,
    names_in,
    negation,
    returning,
    variable,
)
from .traces import Entry
from .tuning import Tunable
from .values import matrix, row

_DETACH = {"P": detaching.detach_packed, "UD": detaching.detach_ud, "S": detaching.detach_factor}


def _loop(name: str, first: int | str, stop: int, *body: Statement) -> Loop:
    return Loop(atom(f"for (int {name} = {first}; {name} < {stop}; ++{name})"), body)


class LeanAccess:
    def __init__(self, program: Program, interface: Interface, plan: Plan) -> None:
        self.program, self.interface, self.plan, self.ws = program, interface, plan, interface.ws
        self.packed, self.tracer = plan.packed, plan.calls[0].tracer
        self.ok, self.bad = (returning(interface.status(k)) for k in ("OK", "BAD_INPUT"))

    def bodies(self) -> dict[str, list[Statement]]:
        """In an ordinary export, the general kernels replace the covariance."""
        found = {"state": self._state(), "set_state": self._set_state()}
        found |= self._from_loops() if self.packed.dense else self._from_graph()
        if self.interface.lean and not self.ws.method.steady_state:
            found |= {"set_covariance": self._set_covariance(), "reset_state": self._reset_state()}
        return found | {f"set_{a.name}": self._set_noise(a) for a in self.interface.tunables}

    def _x(self, j: int) -> Expression:
        return element(variable("x"), j, self.interface.wide_kind)

    def _state(self) -> list[Statement]:
        packed, convert = self.packed, self.interface.converted
        if not (packed.named or self.ws.wide):
            return [Verbatim("memcpy(x, f->estimate.x, sizeof f->estimate.x);")]
        pairs = ((self._x(at[2]), packed.entry(ESTIMATE, at)) for at in packed.mean)
        return [assignment(x, convert(entry, x.kind)) for x, entry in pairs]

    def _from_loops(self) -> dict[str, list[Statement]]:
        n, packed, storage = self.ws.n, self.packed, self.packed.storage
        arrays = packed.covariance_array(ESTIMATE), row("v", n), packed.order_table
        bodies = {
            "covariance": self.program.run(storage.covariance, matrix("P", n, n), *arrays),
            "variances": self.program.run(storage.variances, row("diagonal", n), *arrays),
        }
        return {name: self._with_spare_row(code) for name, code in bodies.items()}

    def _with_spare_row(self, code: list[Statement]) -> list[Statement]:
        spare = Verbatim(f"{self.interface.real} v[{self.ws.n}];")
        return [spare, *code] if "v" in names_in(code) else code

    def _from_graph(self) -> dict[str, list[Statement]]:
        n, free, P = self.ws.n, self.plan.free, self.tracer.covariance()
        whole = {matrix("P", n, n).entry(i, j): P[i, j] for i, j in np.argwhere(free).tolist()}
        diagonal = {element(variable("diagonal"), i): P[i, i] for i in range(n)}
        code: list[Statement] = (
            [] if free.all() else [Verbatim(f"memset(P, 0, {n * n} * sizeof *P);")]
        )
        return {
            "covariance": code + self.packed.writer(self.tracer, ESTIMATE, whole).store(),
            "variances": self.packed.writer(self.tracer, ESTIMATE, diagonal).store(),
        }

    def _set_state(self) -> list[Statement]:
        symbolic, packed, model = self.tracer.symbolic(), self.packed, self.ws.model
        graph, lift = symbolic.graph, symbolic.graph.lift
        x = [graph.input(self._x(j), 1) for j in range(self.ws.length)]
        graph.wide |= {x[j].index for j in self.tracer.spec.sizes.wide}
        x = symbolic.ws.evaluator.of("accept", x) if self.ws.nonlinear else x
        guards = [Guard("<=", abs(a), lift(symbolic.ws.z.finfo.max)) for a in x]
        for low, a, high in zip(model.low[0], x, model.high[0], strict=False):
            if low > -np.inf:
                guards.append(Guard("<=", lift(low), a))
            if high < np.inf:
                guards.append(Guard("<=", a, lift(high)))
        stores = {packed.entry(ESTIMATE, at): x[at[2]] for at in packed.mean}
        writer = GraphWriter(self.interface, stores, guards)
        writer.code.append(If(atom("!x"), (self.bad,)))
        writer.require(guards, "BAD_INPUT")
        return [*writer.store(), self.ok]

    def _factored(
        self, name: str, allowed: Matrix, fill: Statement | None = None
    ) -> list[Statement]:
        """Refuse an argument that is no covariance, and else find it as Uᵀ D U. `fill` makes U."""
        size, interface = len(allowed), self.interface
        zeros = [f"{name}[{k}] != 0" for k in np.flatnonzero(~allowed)]
        factor = call(f"{interface.prefix}_factor", variable("U"), variable("D"), atom(size))
        return [
            Verbatim(f"{interface.real} U[{size} * {size}], D[{size}];"),
            If(any_of([*map(atom, [f"!{name}", *zeros])]), (self.bad,)),
            fill or Verbatim(f"memcpy(U, {name}, sizeof U);"),
            If(negation(factor), (self.bad,)),
        ]

    def _of_factors(self, field: str, i: int | str, j: int | str, size: int) -> Expression:
        """An entry of U, of D, or of the factor S, on or above the diagonal."""
        at = i * size + j if isinstance(i, int) and isinstance(j, int) else f"i * {size} + j"
        root = f"{self.interface.libm('sqrt')}(D[{i}])"
        return atom({"U": f"U[{at}]", "D": f"D[{j}]", "S": f"{root} * U[{at}]"}[field])

    def _set_covariance(self) -> list[Statement]:
        n, packed, order, fill = self.ws.n, self.packed, self.packed.order_table, None
        if order.columns:
            i, j = (order.entry(0, variable(k)) for k in "ij")
            copy = assignment(
                atom(f"U[i * {n} + j]"), composed(f"P[(int){{}} * {n} + (int){{}}]", i, j)
            )
            fill = _loop("i", 0, n, _loop("j", 0, n, copy))
        code = self._factored("P", self.plan.free, fill)
        if not packed.dense:
            pairs = ((packed.entry(ESTIMATE, at), self._loaded(at)) for at in packed.covariance)
            return [*code, *(assignment(*pair) for pair in pairs), self.ok]
        U, D, S = (self._of_factors(field, "i", "j", n) for field in "UDS")
        name, target = packed.storage.name, atom(f"f->estimate.{packed.storage.name}[k++]")
        entries = {"P": atom(f"P[i * {n} + j]"), "UD": composed("j > i ? {} : {}", U, D)}
        entries["S"] = composed("j < i ? 0 : {}", S)
        load = _loop("j", 0 if name == "S" else "i", n, assignment(target, entries[name]))
        return [*code, Verbatim("int k = 0;"), _loop("i", 0, n, load), self.ok]

    def _loaded(self, at: Entry) -> Expression:
        field, i, j = at[0].removeprefix("state."), at[1], at[2]
        if field == "P":
            return atom(f"P[{i * self.ws.n + j}]")
        return self._of_factors(field, i, j, self.ws.n) if j >= i else atom(0)

    def _set_noise(self, noise: Tunable) -> list[Statement]:
        size, code = len(noise.allowed), self._factored(noise.letter, noise.allowed)
        for i, j in noise.places:
            value = atom(f"{noise.letter}[{i * size + j}]")
            value = self._of_factors("S", i, j, size) if noise.is_factored else value
            code.append(assignment(noise.entry(i, j), value))
        if self.packed.precomputed.values:
            code.append(Verbatim(f"{self.interface.prefix}_precompute(f);"))
        return [*code, self.ok]

    def _spread_out(self) -> Iterable[tuple[Expression, Expression]]:
        """Each entry of the covariance, with its place in an array M like that of the loops."""
        n = self.ws.n
        for at in self.packed.covariance:
            field, i, j = at
            k = i * n + j if field == "state.S" else place(n, j if field == "state.D" else i, j)
            yield self.packed.entry(ESTIMATE, at), element(variable("M"), k)

    def _reset_state(self) -> list[Statement]:
        n, packed, name = self.ws.n, self.packed, self.packed.array_name
        code, j = reset_mean(self.interface, packed.order)
        size = n * n if name == "S" else n * (n + 1) // 2
        M = matrix("M", n, n) if name == "S" else row("M", size)
        in_place = not packed.named and len(packed.covariance) == size
        held = packed.covariance_array(ESTIMATE) if in_place else M
        detach = self.program.run(_DETACH[name], held, row("v", n), j, variable("variance"))
        if not in_place:
            pairs = [*self._spread_out()]
            code.append(Verbatim(f"{self.interface.real} M[{size}] = {{0}};"))
            detach = [
                *(assignment(b, a) for a, b in pairs),
                *detach,
                *(assignment(a, b) for a, b in pairs),
            ]
        return [*code, *self._with_spare_row(detach), self.ok]
