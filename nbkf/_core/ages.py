"""The errors for an age or a lag that a history does not reach."""

from typing import NoReturn

from .._checks.arrays import positive
from ..kernels._host import History


def beyond_history(history: History | None, name: str, value: float) -> ValueError:
    """The error for an "age" or a "lag"."""
    if not history:
        return ValueError(f"{name} is {value:g}, but the filter was built without history=")
    reach = history.reach if name == "age" else history.predictions
    text = f"{name} must be at most {reach:.9g}, as far back as the history reaches, "
    text += f"but is {value:.9g}"
    if history.predictions < history.length:
        text += (
            f"; it has {history.predictions} of its {history.length} predictions, since it is "
            "new, x or P was assigned, or their updates need the room of a longer history"
        )
    return ValueError(text)


def refuse_age(history: History | None, age: float) -> NoReturn:
    """Raise the error for an age that compiled code has refused."""
    positive("age", age, zero=True)
    raise beyond_history(history, "age", age)
