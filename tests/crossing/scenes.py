"""A seeded model and series with any features. A new one joins `FEATURES` and `Scene`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

import nbkf
from examples.own_method import potter
from tests.support import covariance

# Each with the words by which a refusal may name it.
FEATURES = {
    "Nonlinear": "[Nn]onlinear|linear model",
    "Continuous": "[Cc]ontinuous",
    "Sensors": "[Ss]ensor",
    "One name": "[Ss]ensor",
    "Student's t": "Gaussian noise",
    "History": "history",
    "∞": "np.inf|unknown|P0",
    "None": "P0|unknown",
    "Singular Q": "Q is singular",
    "Singular R": "R is singular",
    "Sparse": "sparse",
    "Own F and Q": "F cannot|argument '[FQ]'",
    "Own H and R": "H cannot",
    "Gaps": "missing",
    "Gate": "gate",
    "Iterations": "iterations|[Nn]onlinear|linear model",
    "float32": "float32",
    "Bounds": "bounds",
    "Each": "each",
    "Table": "[Nn]onlinear|linear model",
    "Wide": "wide",
}
METHODS = (*nbkf.METHODS, "your own", "steady state")
GATE = 40.0
KNOTS = [-9, -1, 0.3, 2, 9]


@dataclass(frozen=True)
class Scene:
    """Three states, of which the last is a bias, one control and two measurements."""

    method: str
    features: frozenset
    rows: int = 7
    gates_in_model: bool = False

    def __contains__(self, feature):
        return feature in self.features

    def __str__(self):
        return "+".join([self.method, *sorted(self.features)]).replace(" ", "_")

    def _random(self, stream):
        return np.random.default_rng([stream, self.rows])

    @property
    def dtype(self):
        return "float32" if self.features & {"float32", "Wide"} else "float64"

    @property
    def is_nonlinear(self):
        return not self.features.isdisjoint({"Nonlinear", "Iterations", "Table"})

    @property
    def is_steady(self):
        return self.method == "steady state"

    @cached_property
    def F(self):
        if {"Wide", "Continuous"} <= self.features:  # no rate may depend on a wide state
            return np.array([[1, 0.25, 0], [0, 0.8, 0.5], [0, 0, 1]])
        if "Sparse" in self:
            return np.array([[0.9, 0.25, 0], [0, 0.8, 0.5], [0, 0, 1]])
        return np.array([[0.8, 0.3, 0.2], [-0.3, 0.7, 0.4], [0, 0, 1]])

    @cached_property
    def H(self):
        return np.eye(2, 3) if "Sparse" in self else self._random(0).normal(size=(2, 3))

    @property
    def sensors(self):
        """The rows of z that each takes, by its name."""
        if "Sensors" in self:
            return {"a": np.s_[:1], "b": np.s_[1:]}
        return {"a" if "One name" in self else None: np.s_[:]}

    @property
    def has_names(self):
        return None not in self.sensors

    def _sensor(self, rows):
        H, R = self.H[rows], np.array([0.5, 0 if "Singular R" in self else 0.3])[rows]

        def by_table(x, given, table):
            return H @ x + np.interp(H @ x, KNOTS, table) * given[:, 0] + given[:, 1]

        h = (lambda x: H @ x + 0.1 * np.sin(H @ x)) if self.is_nonlinear else H
        return nbkf.Sensor(
            by_table if "Table" in self else h,
            R,
            gate=GATE if self.gates_in_model else None,
            student=4 if "Student's t" in self else None,
            iterations=3 if "Iterations" in self else 1,
            each="Each" in self,
            given=(len(H), 2) if "Table" in self else 0,
        )

    @cached_property
    def model(self):
        F, B = self.F, np.array([[0.5], [1], [0]])
        Q = [0 if "Singular Q" in self else 0.2, 0.1, 0.05]
        sensors = {name: self._sensor(rows) for name, rows in self.sensors.items()}
        sensors = sensors.get(None, sensors)

        def f(x, u):
            return F @ x + B @ u + 0.05 * np.sin(x)

        def f_in_time(x, u, dt):
            return x + dt * (f(x, u) - x)

        options = {"bounds": {0: (-0.2, 0.6), 1: (-1, None)}} if "Bounds" in self else {}
        if self.is_nonlinear:
            options |= {"parameters": {"table": np.sin(KNOTS) / 5}} if "Table" in self else {}
            chosen = f_in_time if "Continuous" in self else f
            return nbkf.NonlinearModel(chosen, sensors, Q, states=3, controls=1, **options)
        if "Continuous" in self:
            return nbkf.ContinuousModel(F - np.eye(3), sensors, Q, B=B, biases=1, **options)
        return nbkf.Model(F, sensors, Q, B=B, biases=1, **options)

    @property
    def start(self):
        """x0 and P0."""
        return [0.5, -1, 0.2], None if "None" in self else [np.inf if "∞" in self else 2, 1, 1]

    @property
    def options(self):
        """Those of a filter, or of a bank."""
        options = {"method": potter if self.method == "your own" else self.method}
        options |= {"dtype": self.dtype, "sparse": "Sparse" in self}
        options |= {"wide": [0]} if "Wide" in self else {}
        return options | ({"history": 3} if "History" in self else {})

    def filter(self, **more):
        (x0, P0), options = self.start, self.options | more
        if not self.is_steady:
            return nbkf.Filter(self.model, x0, P0, **options)
        del options["method"]
        options |= {"dt": 0.5} if "Continuous" in self else {}
        options |= {"P0": P0} if self.features & {"∞", "None"} else {}
        return nbkf.Filter.steady_state(self.model, x0, **options)

    @cached_property
    def z(self):
        z = self._random(1).normal(size=(self.rows, 2))
        if "Gate" in self or "Student's t" in self:
            z[-3, 0] = 60 if "Gate" in self else 8
        if "Gaps" in self:
            z[2, 0] = z[3] = z[-2, 1] = np.nan
        return z

    @cached_property
    def predicting(self):
        """The arguments of the predictions, with one entry for each row."""
        rng, rows = self._random(2), range(self.rows)
        found = {"u": rng.normal(size=(self.rows, 1))}
        if "Continuous" in self and not self.is_steady:
            found["dt"] = rng.choice([0.25, 0.5, 1], self.rows)
        if "Own F and Q" in self:
            found["Q"] = np.array([np.diag(rng.uniform(0.1, 0.5, 3)) for _ in rows])
            if not self.is_nonlinear:
                F = self.F - np.eye(3) * ("Continuous" in self)
                own = [F * [[rng.uniform(0.8, 1)], [1], [1]] for _ in rows]
                found["F"] = np.array(own, self.dtype).astype(float)
        return found

    def updating(self, sensor):
        """The same for a sensor's updates."""
        rng, z = self._random(3), self.z[:, self.sensors[sensor]]
        found = {"z": z}
        if "Table" in self:  # its `given` has a row for each of z, with NaN where that is missing
            found["given"] = rng.uniform(0.5, 1, (*z.shape, 2)) + 0 * z[..., np.newaxis]
        if "Own H and R" in self:
            found["R"] = np.array([covariance(rng, z.shape[1]) for _ in z])
            found["R"] *= np.eye(z.shape[1]) if "Each" in self else 1
            if not self.is_nonlinear:
                found["H"] = rng.normal(size=(*z.shape, 3)).astype(self.dtype).astype(float)
        return found

    @property
    def gate(self):
        return {"gate": GATE} if "Gate" in self else {}

    def calls(self):
        """For each row the keywords of its prediction, and those of each sensor's update."""
        updating = {name: self.updating(name) for name in self.sensors}
        for k in range(self.rows):
            updates = {
                name: {key: each[k] for key, each in arguments.items()} | self.gate
                for name, arguments in updating.items()
            }
            yield {key: each[k] for key, each in self.predicting.items()}, updates

    def series(self):
        """The keywords of `run`."""
        if not self.has_names:
            return self.predicting | self.updating(None) | self.gate
        each = {name: self.updating(name) for name in self.sensors}
        by_sensor = {key: {name: each[name][key] for name in each} for key in each["a"]}
        return self.predicting | by_sensor | self.gate
