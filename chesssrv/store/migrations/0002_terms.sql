-- Tables are rebuilt under their own names, so that views, the owner's too, need no change.
CREATE TEMP TABLE old_accounts AS SELECT * FROM accounts;
DROP TABLE accounts;
CREATE TABLE accounts (
    id            INTEGER PRIMARY KEY AUTOINCREMENT,
    name          TEXT NOT NULL UNIQUE CHECK (name <> ''),
    password_hash TEXT,                        -- argon2id; NULL until a password is set
    sealed_sha1   TEXT,                        -- for the XML login; encrypted with secret.key
    is_spectator  INTEGER NOT NULL DEFAULT 0 CHECK (is_spectator IN (0, 1)),
    is_disabled   INTEGER NOT NULL DEFAULT 0 CHECK (is_disabled IN (0, 1)),
    is_imported   INTEGER NOT NULL DEFAULT 0 CHECK (is_imported IN (0, 1)),
    revision      INTEGER NOT NULL DEFAULT 0,  -- rises above all others to end the account's logins
    created_at    TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
    uid           TEXT NOT NULL DEFAULT (lower(hex(randomblob(12)))),  -- unlike id, unique across restores
    is_guest      INTEGER NOT NULL DEFAULT 0 CHECK (is_guest IN (0, 1)),  -- plays the computer without signing up
    was_renamed   INTEGER NOT NULL DEFAULT 0 CHECK (was_renamed IN (0, 1)),
    is_erased     INTEGER NOT NULL DEFAULT 0 CHECK (is_erased IN (0, 1))  -- only a nameless seat in others' games
);
INSERT INTO accounts (id, name, password_hash, sealed_sha1, is_spectator, is_disabled, is_imported, revision, created_at)
SELECT id, name, password_hash, sealed_sha1, is_spectator, is_disabled, is_imported, revision, created_at
FROM old_accounts;
DROP TABLE old_accounts;
CREATE INDEX accounts_by_revision ON accounts (revision);
-- An account that was deleted by hand is still named in its games.
DELETE FROM sqlite_sequence WHERE name = 'accounts';
INSERT INTO sqlite_sequence (name, seq)
SELECT 'accounts', coalesce(max(id), 0) FROM (
    SELECT max(id) AS id FROM accounts
    UNION ALL SELECT max(white_account_id) FROM games WHERE white_account_id IS NOT NULL
    UNION ALL SELECT max(black_account_id) FROM games WHERE black_account_id IS NOT NULL
    UNION ALL SELECT max(account_id) FROM ratings
    UNION ALL SELECT max(max(white_account_id, black_account_id)) FROM pairings);

CREATE TEMP TABLE old_ratings AS SELECT * FROM ratings;
DROP TABLE ratings;
CREATE TABLE ratings (
    account_id INTEGER NOT NULL REFERENCES accounts (id),
    number     INTEGER NOT NULL CHECK (number >= 1),               -- this is the account's nth rated game
    game_id    INTEGER REFERENCES games (id) ON DELETE SET NULL,  -- a rating outlasts its game
    rating     REAL NOT NULL,
    deviation  REAL NOT NULL,
    volatility REAL NOT NULL,
    played_at  TEXT,                                               -- when the game ended
    PRIMARY KEY (account_id, number),
    UNIQUE (game_id, account_id)
) WITHOUT ROWID;
INSERT INTO ratings
SELECT account_id, number, game_id, rating, deviation, volatility, (SELECT ended_at FROM games WHERE id = game_id)
FROM old_ratings;
DROP TABLE old_ratings;

-- While a game waits, its white columns hold the host and its black ones the guest, whatever their colours will be.
ALTER TABLE games ADD COLUMN host_color /* as agreed: white, black or random */ TEXT NOT NULL DEFAULT 'white';
ALTER TABLE games ADD COLUMN host_side /* the colour that the host gets: white or black */ TEXT NOT NULL DEFAULT 'white';
ALTER TABLE games ADD COLUMN is_rated /* as agreed, whether or not it came to count */ INTEGER NOT NULL DEFAULT 1;
ALTER TABLE games ADD COLUMN white_can /* the abilities of the seat's client */ TEXT NOT NULL
    DEFAULT 'answer_offer reconnect start_position';
ALTER TABLE games ADD COLUMN black_can TEXT NOT NULL DEFAULT 'answer_offer reconnect start_position';
ALTER TABLE games ADD COLUMN first_move_seconds /* if first moves are free, the time for each */ INTEGER;
ALTER TABLE games ADD COLUMN turn_began /* in a slow game, the play_seconds of server_state */ REAL NOT NULL DEFAULT 0;
ALTER TABLE games ADD COLUMN takebacks INTEGER NOT NULL DEFAULT 0;
ALTER TABLE games ADD COLUMN rematch_of INTEGER REFERENCES games (id) ON DELETE SET NULL;
ALTER TABLE games ADD COLUMN computer_level /* if the guest is the computer; 0 is the built-in one */ INTEGER;
CREATE INDEX games_with_computer ON games (status) WHERE computer_level IS NOT NULL AND termination IS NULL;
CREATE UNIQUE INDEX games_by_rematch ON games (rematch_of) WHERE rematch_of IS NOT NULL;
UPDATE games SET is_rated = 0
WHERE import_key IS NOT NULL OR white_account_id IS NULL OR (black_account_id IS NULL AND status <> 'waiting');
UPDATE games SET rating_due = 0 WHERE rating_due AND plies < 2;
UPDATE games SET white_can =
    'answer_offer any_color claim_absence days fair_start invitation lasting_offer reconnect start_position takeback'
WHERE status = 'waiting' AND white_via = 'web';

CREATE TABLE takeback_offers (
    game_id    INTEGER PRIMARY KEY REFERENCES games (id) ON DELETE CASCADE,
    offered_by TEXT NOT NULL CHECK (offered_by IN ('white', 'black'))
);

CREATE TABLE declined_offers (
    game_id    INTEGER NOT NULL REFERENCES games (id) ON DELETE CASCADE,
    kind       TEXT NOT NULL CHECK (kind IN ('draw', 'takeback')),
    offered_by TEXT NOT NULL CHECK (offered_by IN ('white', 'black')),
    moves_left INTEGER NOT NULL CHECK (moves_left > 0),  -- that side's own, before it may ask again
    PRIMARY KEY (game_id, kind, offered_by)
) WITHOUT ROWID;

CREATE TABLE taken_back (
    game_id  INTEGER NOT NULL REFERENCES games (id) ON DELETE CASCADE,
    takeback INTEGER NOT NULL,  -- the game's nth
    ply      INTEGER NOT NULL,
    uci      TEXT NOT NULL,
    fen      TEXT NOT NULL,     -- after the move
    PRIMARY KEY (game_id, takeback, ply)
) WITHOUT ROWID;

CREATE TABLE evaluations (
    game_id     INTEGER NOT NULL REFERENCES games (id) ON DELETE CASCADE,
    ply         INTEGER NOT NULL,  -- of the position after so many moves
    best_uci    TEXT,
    centipawns  INTEGER,           -- from White's side, as are the next two
    mate        INTEGER,
    white_share REAL NOT NULL,     -- the points to expect
    PRIMARY KEY (game_id, ply)
) WITHOUT ROWID;

CREATE TABLE removed_games (
    id          INTEGER PRIMARY KEY,  -- an export may drop these games from an earlier one
    public_id   TEXT NOT NULL,
    had_started INTEGER NOT NULL CHECK (had_started IN (0, 1))
);
CREATE INDEX removed_games_by_public_id ON removed_games (public_id);

CREATE TABLE server_state (
    id           INTEGER PRIMARY KEY CHECK (id = 1),
    play_seconds REAL NOT NULL  -- a clock that runs only while the server does
);
INSERT INTO server_state VALUES (1, 0);

CREATE TABLE orders (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,  -- from a command to the running server; gone once answered
    action     TEXT NOT NULL,
    arguments  TEXT NOT NULL,                      -- a JSON list
    answer     TEXT,                               -- empty if it was done, or else why not
    created_at TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP
);

DROP VIEW game_list;
CREATE VIEW game_list AS
SELECT public_id AS game, white_name AS white, black_name AS black, status,
       coalesce(result, '*') AS result, termination,
       coalesce((SELECT max(ply) FROM moves WHERE game_id = games.id), 0) AS plies,
       fen, white_time, black_time, white_via, black_via, created_at, started_at, ended_at,
       iif(termination IS NULL, is_rated, rating_due OR EXISTS (SELECT 1 FROM ratings WHERE game_id = games.id)) AS rated
FROM games;

CREATE VIEW game_terms AS
SELECT public_id AS game,
       iif(status = 'waiting' OR host_side = 'white', white_name, black_name) AS host,
       iif(status = 'waiting' OR host_side = 'white', black_name, white_name) AS guest,
       host_color, is_rated AS rated, is_open AS open, start_fen, first_move_seconds, takebacks,
       (SELECT public_id FROM games AS earlier WHERE earlier.id = games.rematch_of) AS rematch_of
FROM games;

CREATE VIEW open_takebacks AS
SELECT public_id AS game,
       iif(offered_by = 'white', white_name, black_name) AS offered_by,
       iif(offered_by = 'white', black_name, white_name) AS offered_to
FROM takeback_offers JOIN games ON games.id = game_id;

CREATE VIEW rating_history AS
SELECT name AS player, number, public_id AS game, played_at, round(rating) AS rating, round(deviation) AS deviation
FROM ratings JOIN accounts ON accounts.id = account_id LEFT JOIN games ON games.id = game_id;
