"""The methods, each in the file of its name, with underscores for hyphens."""

from importlib import import_module

from .._model.contract import Algorithm

_NAMES = """kf joseph sqrt ud svd svd-sr v-lambda paige-saunders structured-kf two-stage-kf
    structured-sqrt two-stage-sqrt unscented"""
# These are not chosen by `method=`.
_INTERNAL = "steady-state diffuse whitened whitened-diffuse whitened-unscented"

METHODS: dict[str, Algorithm] = {
    name: import_module(f"{__name__}.{name.replace('-', '_')}").METHOD
    for name in f"{_NAMES} {_INTERNAL}".split()
}
OFFERED = {name: METHODS[name] for name in _NAMES.split()}
