"""What keeps a page current: one feed, carried by a WebSocket or else by a stream and posts."""
