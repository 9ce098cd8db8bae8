CREATE TABLE preferences (  -- an account has no row until it changes one
    account_id       INTEGER PRIMARY KEY REFERENCES accounts (id) ON DELETE CASCADE,
    always_queen     INTEGER NOT NULL CHECK (always_queen IN (0, 1)),
    confirm_moves    INTEGER NOT NULL CHECK (confirm_moves IN (0, 1)),
    show_legal_moves INTEGER NOT NULL CHECK (show_legal_moves IN (0, 1)),
    show_online      INTEGER NOT NULL CHECK (show_online IN (0, 1)),
    computer_level   INTEGER NOT NULL  -- the last one chosen
)
