"""Joint lifetimes: copulas over any margins."""
