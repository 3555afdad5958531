"""The comment at the top of a lean export, which has the model's equations."""

from collections.abc import Iterator

from .._model.specialised import MEASURES
from .dialect import comment_text
from .forms import Plan
from .printer import Printer, wrapped
from .syntax import Declaration, Statement, assignment, atom, rewritten, variable


def _as_equation(statement: Statement) -> Statement:
    if isinstance(statement, Declaration):
        return assignment(variable(statement.name), statement.value)
    return statement


def equations(plan: Plan) -> Iterator[str]:
    """Its lines. With loops there are none, since they would run to pages."""
    packed = plan.packed
    states = [Printer().expression(packed.entry(None, at)) for at in packed.mean]
    for tracer, entry in () if packed.dense else plan.calls:
        symbolic = tracer.symbolic()
        ws, model, x = symbolic.ws, symbolic.ws.model, symbolic.ws.state.point[0]
        if ws.nonlinear:
            values = ws.evaluator.of("h" if entry == MEASURES else "f", x)
        elif entry == MEASURES:
            values = [sum(h * x) for h in model.H[: tracer.sensor.rows]]
        else:
            values = [sum([*model.F[i] * x, *model.Bt[:, i] * ws.u[0]]) for i in range(ws.n)]
        if entry == MEASURES:
            names = [f"z{tracer.sensor.suffix}[{j}]" for j in range(len(values))]
        else:
            names = [f"d {name} / dt" if ws.continuous else f"next {name}" for name in states]
        sides = dict(zip(map(atom, names), map(symbolic.graph.lift, values), strict=True))
        code = rewritten(packed.writer(tracer, None, sides).store(), _as_equation)
        for line in Printer().lines(code):
            for part in wrapped(f"    {comment_text(line.removesuffix(';'))}").splitlines():
                yield f" *{part}"
