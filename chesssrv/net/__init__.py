"""Sockets: listeners, connections, framing and their limits. The protocols and the web front both stand on these."""
