"""The generators: each turns the distribution beneath it into a new one."""
