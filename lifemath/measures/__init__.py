"""Measures of a distribution, by quadrature."""
