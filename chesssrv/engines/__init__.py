"""Chess engines, each in a child process: the built-in opponent, and UCI engines for the server and for bots."""
