"""Incomplete gamma and beta functions as log odds, which neither underflow nor cancel.

Their formulas are in the kernel's `incomplete.c`. Here are their parameters and their quantiles.
"""
