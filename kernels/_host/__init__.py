"""Typed handles on workspaces: all that the façade may do with one."""

from .._jit.layout import DOUBLE_DOUBLE
from .._jit.sources import resolved
from .._model import status
from .._model.contract import Algorithm
from .._model.intake import ARGUMENTS, USUAL, Call, shape_of
from .._model.sizes import Sizes
from .._run.entries import ACCEPTED, COVARIANCE, GAIN, INNOVATION, INNOVATION_COV, LOGLIK, MEAN, NIS
from .._run.history import capacity_for
from .._run.modes.results import PROBABILITIES
from .._run.rows import Outputs
from .._run.smoothing import Smoothed
from .._run.spec import Part, Spec
from .._run.track.storage import TrackSpec
from .._run.workspace import Workspace
from .._trace import Functions
from .._trace.graph import ELEMENTARY, PICK, ROUNDINGS, Lookup
from .._trace.tape import Tape
from ..filters import METHODS, OFFERED
from .builtin_methods import BankStandIns, EstimatorStandIns, holding_key
from .estimator import EstimatorHandle
from .fallback import fallback_twin, restarted_twin
from .filter import Handle, workspace_bytes
from .gains import UnsuitableError, estimates_agree
from .history import History
from .interpreted import Interpreted
from .lagged import LagSmoother
from .machine import core_count, refuse_oversize
from .members import Members, lanes_for
from .meters import Metered, Stopwatch, Times, can_count, clock_time
from .modes import Modes, modes_spec
from .on_demand import OnDemand
from .own import is_kernel, own_method
from .primitives import Results, factor_each, normalised_squares, run_primitive, stack_variances
from .riccati import solve_riccati
from .second_core import SecondCore
from .separate import MemberCalls, SeparateMembers
from .series import Inputs, Job, Stacks
from .settled import Settled, change_of
from .shared import Shared
from .shortcuts import ONE_P, SETTLING, SHARING
from .threads import in_threads
from .track import TrackHandle
