"""Keeping the event loop free: threads for what blocks, child processes for what computes, and pauses."""
