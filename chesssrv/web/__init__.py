"""The web front: server-rendered pages, server-sent events and a read-only JSON API."""
