"""Hamilton's unit quaternions, as (w, x, y, z), from the frame of a body to that of the world.

These functions work inside those of a `NonlinearModel`, and outside on stacks of any shape.
"""

from ._functions.quaternion import conjugate, from_rotation_vector, multiply, rotate

__all__ = ["conjugate", "from_rotation_vector", "multiply", "rotate"]
