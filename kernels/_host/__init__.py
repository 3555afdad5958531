"""Typed handles on workspaces: all that the façade may do with one."""

from .._jit.layout import DOUBLE_DOUBLE
from .._jit.sources import resolved
from .._model import status
from .._model.contract import Method
from .._model.sizes import Sizes
from .._run.arguments import (
    AT_THE_END,
    CHECKED,
    PREDICTING,
    TO_SMOOTH,
    UPDATING,
    Inputs,
    Keywords,
    Outputs,
)
from .._run.entries import COVARIANCE, GAIN, INNOVATION, INNOVATION_COV, MEAN, NIS
from .._run.history import capacity_for
from .._run.modes.entries import PROBABILITIES
from .._run.sensors import WHOLE_ROW
from .._run.track.storage import TrackSpec
from .._run.workspace import Part, Spec, Workspace
from .._trace import Functions
from .._trace.graph import ELEMENTARY, ROUNDINGS, Table
from .._trace.tape import Tape
from ..filters import METHODS, OFFERED
from .builtin_methods import BuiltinMethods, holding_key
from .filter import Handle, SeriesHandle, workspace_bytes
from .gains import UnsuitableError, estimates_agree
from .history import History
from .interpreted import Interpreted
from .machine import core_count, refuse_oversize
from .members import Members, lanes_for
from .meters import Metered, Stopwatch, Times, can_count, clock_time
from .modes import Modes
from .own import is_kernel, own_method
from .primitives import Results, factor_each, normalised_squares, run_primitive, stack_variances
from .riccati import solve_riccati
from .second_core import SecondCore
from .separate import MemberCalls, SeparateMembers
from .series import Job
from .settled import Settled, change_of
from .shared import Shared
from .shortcuts import ONE_P, SETTLING, SHARING
from .threads import in_threads
from .track import TrackHandle
