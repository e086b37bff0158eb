"""Durable jobs: their store, their scheduler and the worker processes."""
