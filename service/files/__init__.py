"""Reading a sample from a file as people save it, for the routes and the command line."""
