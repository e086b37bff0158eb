"""The work of `lifemath fit` and `lifemath compare`, which need no server."""
