"""100,000,000 steps: memory stays flat, P stays a covariance, and the likelihood stays accurate.

One block of data repeats, so after the first few blocks each adds the same log-likelihood. That
amount comes from the textbook recursion in 40 digits.

python -m bench.soak [STEPS]
"""

import resource
import sys

import numpy as np

from bench.problems import dense_problem
from tests.oracles import Row, textbook

BLOCK, REPEATS = 200, 500


def main(steps):
    problem = dense_problem(4, 2, BLOCK)
    rows = [Row(problem.F, np.zeros(4), problem.Q, z, problem.H, problem.R) for z in problem.z]
    first, both = (textbook(np.zeros(4), np.eye(4), rows * count) for count in (1, 2))
    z = np.tile(problem.z, (REPEATS, 1))
    calls = steps // len(z)
    truth = first.loglik + (both.loglik - first.loglik) * (calls * REPEATS - 1)

    print("| Method | dtype | Memory grew by | Relative error of P | of the log-likelihood |")
    print("|---|---|--:|--:|--:|")
    for method in ("kf", "sqrt", "ud"):
        for dtype in ("float64", "float32"):
            kf, peaks, error = problem.filter(method, dtype=dtype), [], 0
            for call in range(calls):
                kf.run(z, keep="loglik")
                np.linalg.cholesky(kf.P)
                error = max(error, np.abs(kf.P - both.P[-1]).max() / both.P[-1].max())
                if call in (calls // 100, calls - 1):
                    peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
            cells = f"{peaks[-1] - peaks[0]} kB | {error:.0e} | {abs(kf.loglik / truth - 1):.0e}"
            print(f"| `{method}` | {dtype} | {cells} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000_000)
