"""Samples: those sent in a request and those built in."""
