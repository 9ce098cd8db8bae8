"""Chess engines in processes of their own: finding one, the built-in one, and the pool that thinks for the server."""
