CREATE TABLE legacy_folders (
    id      INTEGER PRIMARY KEY,
    path    TEXT NOT NULL UNIQUE,
    used_at TEXT  -- of its last export or import, and NULL if it has only been kept current
);
CREATE TABLE folder_states (  -- a game as it was last written to a legacy folder, or read from it
    game_id        INTEGER NOT NULL REFERENCES games (id) ON DELETE CASCADE,
    folder_id      INTEGER NOT NULL REFERENCES legacy_folders (id) ON DELETE CASCADE,
    plies          INTEGER,  -- NULL while it waited for an opponent
    takebacks      INTEGER NOT NULL,
    offered_by     TEXT CHECK (offered_by IN ('white', 'black')),
    white_archived INTEGER NOT NULL,
    black_archived INTEGER NOT NULL,
    PRIMARY KEY (game_id, folder_id)
) WITHOUT ROWID;
CREATE TABLE earlier_moves (  -- from before a game went on in a legacy folder, by moves that are not known
    game_id   INTEGER NOT NULL REFERENCES games (id) ON DELETE CASCADE,
    part      INTEGER NOT NULL,  -- rises from one such stretch to the next
    start_fen TEXT NOT NULL,
    moves     TEXT NOT NULL,     -- in UCI, with spaces between them
    PRIMARY KEY (game_id, part)
) WITHOUT ROWID;
CREATE TABLE exported_passwords (  -- they log nobody in here, and only show whose a row of accounts.csv is
    digest     TEXT PRIMARY KEY,   -- keyed with secret.key
    account_id INTEGER NOT NULL REFERENCES accounts (id) ON DELETE CASCADE
) WITHOUT ROWID
