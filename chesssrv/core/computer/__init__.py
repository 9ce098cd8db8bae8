"""What the server has an engine do: play people, and review their games."""
