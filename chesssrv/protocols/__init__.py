"""The TCP protocols, one module each, and their codecs.

A protocol parses, calls the core, and maps the core's errors and events to the wire.
"""
