"""What the user's compiled code can do with the `workspace` of a filter or an IMM.

A vector is an array, a tuple or a list, or a number if it has one entry. A covariance is a scalar,
a diagonal or a matrix. In the docstrings, n is the number of states and m that of measurements.
"""
