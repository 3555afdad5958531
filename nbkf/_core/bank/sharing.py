"""Whether one covariance for all members is faster than a filter for each.

The times are nanoseconds on a Zen 4, of which only the ratios matter. They lean towards a filter
for each, since to share too early makes a larger bank many times slower than a smaller one.
"""

from ...kernels._host import Inputs, Job, lanes_for
from .population import Population

_PYTHON_NS, _CALL_NS = 80_000, 90_000  # what sharing takes for each row, and for each call
_LARGE_RESULT = 2**24  # entries of P, beyond which it is worth keeping that just once


def _member_ns(population: Population, job: Job) -> float:
    """About the least time that a member's own filter takes for a row."""
    spec = population.spec
    form, sizes = spec.method.form, spec.sizes
    step = sizes.step_ns * (20.0 if form.spectral else 3.0 if form.factored else 1.0)
    if lanes_for(spec._replace(lanes=1)) > 1 or population.members.specialised:
        step /= 3
    writing = 1.2 * sizes.n**2 if job.keep == "all" or job.smooth else 0
    loading = 40 / max(job.rows, 1)  # each call brings the member into the cache
    return (3 * step if job.smooth else step) + writing + loading


def sharing_pays(population: Population, job: Job) -> bool:
    size, (n, m) = population.members.size, population.spec.sizes[:2]
    if (job.keep == "all" or job.smooth) and size * job.rows * n * n > _LARGE_RESULT:
        return True
    shared = _PYTHON_NS + _CALL_NS / max(job.rows, 1) + size * (33 + n * (n + m) / 2)
    return (2 * shared if job.smooth else shared) < size * _member_ns(population, job)


def sharing_may_pay(population: Population) -> bool:
    """Whether sharing pays for a single step, or for a series of a usual length."""
    nothing = Inputs({}, (), predicting=True, updating=True, checked=True)
    jobs = Job(1, nothing), Job(1000, nothing, keep="all"), Job(1000, nothing, smooth=True)
    return any(sharing_pays(population, job) for job in jobs)
