"""The baselines: one small file for each family, or group of close relatives."""
