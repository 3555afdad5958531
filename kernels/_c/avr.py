"""The functions of C99 that avr-libc lacks, for the exports that call them."""

from collections.abc import Collection

from .printer import braced

# Each body has the float x, and calls only the library and log1p, which therefore comes first.
_BODIES = {
    "log2": """int e;
        const float m = frexpf(x, &e);
        return (float)(e - 1) + logf(2 * m) * 1.442695f;""",
    "log1p": """const float u = 1 + x;
        return u == 1 || u > FLT_MAX ? x : logf(u) * (x / (u - 1));""",
    "expm1": """const float u = expf(x);
        return u == 1 ? x : fabsf(x) > 1 ? u - 1 : (u - 1) * (x / logf(u));""",
    "asinh": """const float a = fabsf(x), near = a + a * a / (1 + sqrtf(1 + a * a));
        return copysignf(a > 1e9f ? logf(a) + 0.6931472f : log1pf(near), x);""",
    "acosh": """const float near = x - 1 + sqrtf((x - 1) * (x + 1));
        return x < 1 ? NAN : x > 1e9f ? logf(x) + 0.6931472f : log1pf(near);""",
    "atanh": "return x == 0 ? x : (log1pf(x) - log1pf(-x)) / 2;",
}
_USE_LOG1P = {"asinh", "acosh", "atanh"}
_REFUSED = ("erf", "erfc")


def supplement(used: Collection[str], prefix: str) -> str:
    """The lines that a source file needs below its includes, if it has `used` these names."""
    called = {name for name in (*_BODIES, *_REFUSED) if f"{name}f" in used}
    if called & _USE_LOG1P:
        called.add("log1p")
    lines: list[str] = []
    for name in (name for name in _BODIES if name in called):
        own, body = f"{prefix}_avr_{name}", map(str.strip, _BODIES[name].splitlines())
        lines += f"static float {own}(float x)", braced(body)
        lines += f"#undef {name}f", f"#define {name}f {own}"
    for name in (name for name in _REFUSED if name in called):
        lines.append(f'#error "avr-libc has no {name}; write the model without it"')
    section = ["#ifdef __AVR__ /* whose library lacks these */", *lines, "#endif"]
    return "".join(f"{line}\n" for line in section) if lines else ""
