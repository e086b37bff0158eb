"""Incomplete gamma and beta functions as log odds, which neither underflow nor cancel."""
