"""Puts the core, the protocols and the web front behind listening sockets."""
