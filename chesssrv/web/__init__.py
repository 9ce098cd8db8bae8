"""The web front: server-rendered pages, the connection that keeps them live, and routes for programs."""
