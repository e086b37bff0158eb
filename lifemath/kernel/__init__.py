"""The compiled kernel: arithmetic that would take dozens of NumPy calls on a small array."""
