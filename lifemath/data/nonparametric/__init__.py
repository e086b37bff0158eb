"""The survival function of a sample, with no model."""
