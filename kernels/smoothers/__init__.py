"""Backward steps of fixed-interval smoothers.

Each repeats the prediction that followed its row, so the forward pass stores only the filtered
estimates, and in the arrays that the smoothed ones will replace.
"""
