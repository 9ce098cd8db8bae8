"""The SQLite database: its folder, schema, queries and the one writer. No chess rules, no sockets."""
