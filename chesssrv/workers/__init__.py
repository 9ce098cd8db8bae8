"""The two ways of working off the event loop: on a thread for what blocks, and in a child process for what computes."""
