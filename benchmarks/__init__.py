"""Speed and memory, measured over loopback. See docs/performance.md."""
