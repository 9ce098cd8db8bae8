CREATE TABLE accounts (
    id            INTEGER PRIMARY KEY,
    name          TEXT NOT NULL UNIQUE CHECK (name <> ''),
    password_hash TEXT,                        -- argon2id; NULL until a password is set
    sealed_sha1   TEXT,                        -- for the XML login; encrypted with secret.key
    is_spectator  INTEGER NOT NULL DEFAULT 0 CHECK (is_spectator IN (0, 1)),
    is_disabled   INTEGER NOT NULL DEFAULT 0 CHECK (is_disabled IN (0, 1)),
    is_imported   INTEGER NOT NULL DEFAULT 0 CHECK (is_imported IN (0, 1)),
    revision      INTEGER NOT NULL DEFAULT 0,  -- rises above all others to end the account's logins
    created_at    TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE INDEX accounts_by_revision ON accounts (revision);

CREATE TABLE games (
    id               INTEGER PRIMARY KEY AUTOINCREMENT,
    public_id        TEXT NOT NULL UNIQUE CHECK (public_id <> ''),  -- the ID that players see
    status           TEXT NOT NULL CHECK (status IN ('waiting', 'playing', 'finished', 'aborted')),
    white_name       TEXT NOT NULL,
    white_account_id INTEGER REFERENCES accounts (id),  -- NULL for a guest or a name from a PGN file
    white_via        TEXT NOT NULL,                     -- the protocol on which the seat was taken
    white_time       TEXT,                              -- as PGN's TimeControl; NULL is untimed
    white_archived   INTEGER NOT NULL DEFAULT 0 CHECK (white_archived IN (0, 1)),
    black_name       TEXT,                              -- while waiting: whoever is invited, if anyone
    black_account_id INTEGER REFERENCES accounts (id),
    black_via        TEXT,
    black_time       TEXT,
    black_archived   INTEGER NOT NULL DEFAULT 0 CHECK (black_archived IN (0, 1)),
    is_open          INTEGER NOT NULL DEFAULT 0 CHECK (is_open IN (0, 1)),
    is_invitation    INTEGER NOT NULL DEFAULT 0 CHECK (is_invitation IN (0, 1)),
    is_transient     INTEGER NOT NULL DEFAULT 0 CHECK (is_transient IN (0, 1)),  -- ends with a restart
    start_fen        TEXT NOT NULL,
    fen              TEXT NOT NULL,                     -- after `plies` moves; may trail by a second
    plies            INTEGER NOT NULL DEFAULT 0 CHECK (plies >= 0),
    result           TEXT CHECK (result IN ('1-0', '0-1', '1/2-1/2')),
    termination      TEXT,
    rating_due       INTEGER NOT NULL DEFAULT 0 CHECK (rating_due IN (0, 1)),
    pairing_id       INTEGER REFERENCES pairings (id),
    import_key       TEXT,                              -- a digest of what was imported
    created_at       TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
    started_at       TEXT,
    ended_at         TEXT,
    CHECK ((result IS NOT NULL) = (status = 'finished')),
    CHECK ((termination IS NOT NULL) = (status IN ('finished', 'aborted'))),
    CHECK (black_name IS NOT NULL OR status = 'waiting')
);
CREATE INDEX games_by_white ON games (white_account_id, status, termination) WHERE white_account_id IS NOT NULL;
CREATE INDEX games_by_black ON games (black_account_id, status, termination) WHERE black_account_id IS NOT NULL;
CREATE INDEX games_by_status ON games (status);
CREATE INDEX games_by_end ON games (ended_at) WHERE ended_at IS NOT NULL;
CREATE INDEX games_live ON games (status) WHERE termination IS NULL
    AND (is_transient OR white_time IS NOT NULL OR black_time IS NOT NULL);
CREATE INDEX games_to_rate ON games (ended_at) WHERE rating_due;
-- However often a restart interrupts a pairing, only one of its games can count.
CREATE UNIQUE INDEX games_by_pairing ON games (pairing_id) WHERE pairing_id IS NOT NULL AND status <> 'aborted';

CREATE TABLE moves (
    game_id   INTEGER NOT NULL REFERENCES games (id) ON DELETE CASCADE,
    ply       INTEGER NOT NULL CHECK (ply >= 1),  -- counted from start_fen
    uci       TEXT NOT NULL,
    clock_ms  INTEGER,                            -- the mover's time left after the move
    played_at TEXT DEFAULT CURRENT_TIMESTAMP,     -- NULL for an imported move
    PRIMARY KEY (game_id, ply)
) WITHOUT ROWID;

CREATE TABLE pending_promotions (
    game_id     INTEGER PRIMARY KEY REFERENCES games (id) ON DELETE CASCADE,
    from_square TEXT,  -- NULL if imported: start_fen then has the pawn on to_square already
    to_square   TEXT NOT NULL
);

CREATE TABLE draw_offers (
    game_id    INTEGER PRIMARY KEY REFERENCES games (id) ON DELETE CASCADE,
    offered_by TEXT NOT NULL CHECK (offered_by IN ('white', 'black')),
    lapses_at  TEXT NOT NULL
);

CREATE TABLE game_tags (
    game_id  INTEGER NOT NULL REFERENCES games (id) ON DELETE CASCADE,
    position INTEGER NOT NULL,
    name     TEXT NOT NULL,
    value    TEXT NOT NULL,
    PRIMARY KEY (game_id, position)
) WITHOUT ROWID;

CREATE TABLE ratings (
    account_id INTEGER NOT NULL REFERENCES accounts (id),
    number     INTEGER NOT NULL CHECK (number >= 1),  -- this is the account's nth rated game
    game_id    INTEGER NOT NULL REFERENCES games (id),
    rating     REAL NOT NULL,
    deviation  REAL NOT NULL,
    volatility REAL NOT NULL,
    PRIMARY KEY (account_id, number),
    UNIQUE (game_id, account_id)
) WITHOUT ROWID;

CREATE TABLE tournaments (
    id           INTEGER PRIMARY KEY,
    name         TEXT NOT NULL UNIQUE CHECK (name <> ''),
    format       TEXT NOT NULL,
    status       TEXT NOT NULL CHECK (status IN ('running', 'finished', 'cancelled')),
    movetime_ms  INTEGER NOT NULL CHECK (movetime_ms > 0),
    wait_seconds INTEGER NOT NULL CHECK (wait_seconds > 0),
    created_at   TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP
);

CREATE TABLE pairings (
    id               INTEGER PRIMARY KEY,
    tournament_id    INTEGER NOT NULL REFERENCES tournaments (id),
    round            INTEGER NOT NULL,
    white_account_id INTEGER NOT NULL REFERENCES accounts (id),
    black_account_id INTEGER NOT NULL REFERENCES accounts (id),
    start_fen        TEXT NOT NULL,
    is_void          INTEGER NOT NULL DEFAULT 0 CHECK (is_void IN (0, 1)),  -- neither bot came
    CHECK (white_account_id <> black_account_id)
);
CREATE INDEX pairings_by_tournament ON pairings (tournament_id);

CREATE VIEW game_list AS
SELECT public_id AS game, white_name AS white, black_name AS black, status,
       coalesce(result, '*') AS result, termination,
       coalesce((SELECT max(ply) FROM moves WHERE game_id = games.id), 0) AS plies,
       fen, white_time, black_time, white_via, black_via, created_at, started_at, ended_at
FROM games;

CREATE VIEW game_moves AS
SELECT game, ply, first_number + (ply - 1 + black_starts) / 2 AS move_number,
       CASE (ply + black_starts) % 2 WHEN 1 THEN 'white' ELSE 'black' END AS side,
       uci, clock_ms, played_at
FROM moves
JOIN (SELECT id, public_id AS game, instr(start_fen, ' b ') > 0 AS black_starts,
             CAST(substr(start_fen, length(rtrim(start_fen, '0123456789'))) AS INTEGER) AS first_number
      FROM games) ON id = game_id;

CREATE VIEW standings AS
SELECT player, account_id IS NOT NULL AS has_account, count(*) AS played, sum(score = 1) AS won,
       sum(score = 0.5) AS drawn, sum(score = 0) AS lost, sum(score) AS points
FROM (SELECT white_name AS player, white_account_id AS account_id,
             CASE result WHEN '1-0' THEN 1.0 WHEN '0-1' THEN 0.0 ELSE 0.5 END AS score
      FROM games WHERE status = 'finished'
      UNION ALL
      SELECT black_name, black_account_id, CASE result WHEN '0-1' THEN 1.0 WHEN '1-0' THEN 0.0 ELSE 0.5 END
      FROM games WHERE status = 'finished')
GROUP BY player, account_id
ORDER BY points DESC, player;

CREATE VIEW open_offers AS
SELECT public_id AS game,
       CASE offered_by WHEN 'white' THEN white_name ELSE black_name END AS offered_by,
       CASE offered_by WHEN 'white' THEN black_name ELSE white_name END AS offered_to,
       lapses_at
FROM draw_offers JOIN games ON games.id = game_id
WHERE lapses_at > CURRENT_TIMESTAMP;

CREATE VIEW open_promotions AS
SELECT public_id AS game, CASE WHEN to_square LIKE '_8' THEN white_name ELSE black_name END AS player,
       from_square, to_square
FROM pending_promotions JOIN games ON games.id = game_id
WHERE status = 'playing';

CREATE VIEW leaderboard AS
SELECT name AS player, round(rating) AS rating, round(deviation) AS deviation, number AS games
FROM accounts CROSS JOIN ratings
WHERE account_id = accounts.id AND NOT is_disabled
  AND number = (SELECT max(number) FROM ratings WHERE account_id = accounts.id)
ORDER BY ratings.rating DESC, name;

CREATE VIEW tournament_games AS
SELECT tournaments.name AS tournament, pairings.id AS pairing, round, white.name AS white, black.name AS black,
       CASE WHEN is_void THEN 'void' ELSE coalesce(games.status, 'scheduled') END AS status,
       public_id AS game, result, termination,
       CASE result WHEN '1-0' THEN 1.0 WHEN '0-1' THEN 0.0 WHEN '1/2-1/2' THEN 0.5 END AS white_score
FROM tournaments
JOIN pairings ON tournament_id = tournaments.id
JOIN accounts AS white ON white.id = pairings.white_account_id
JOIN accounts AS black ON black.id = pairings.black_account_id
LEFT JOIN games ON pairing_id = pairings.id AND games.status <> 'aborted';

CREATE VIEW tournament_scores AS
SELECT tournament, player, opponent, count(*) AS scheduled, count(score) AS played,
       count(CASE score WHEN 1 THEN 1 END) AS won, count(CASE score WHEN 0.5 THEN 1 END) AS drawn,
       count(CASE score WHEN 0 THEN 1 END) AS lost, total(score) AS points
FROM (SELECT tournament, white AS player, black AS opponent, white_score AS score FROM tournament_games
      UNION ALL
      SELECT tournament, black, white, 1 - white_score FROM tournament_games)
GROUP BY tournament, player, opponent;

CREATE VIEW tournament_standings AS
SELECT tournament, rank() OVER (PARTITION BY tournament ORDER BY sum(points) DESC,
                                sum(points * opponent_points) DESC) AS place,
       player, sum(played) AS played, sum(won) AS won, sum(drawn) AS drawn, sum(lost) AS lost,
       sum(points) AS points, sum(points * opponent_points) AS sonneborn_berger
-- What an opponent scored in all is what it did not concede.
FROM (SELECT *, sum(played - points) OVER (PARTITION BY tournament, opponent) AS opponent_points
      FROM tournament_scores)
GROUP BY tournament, player;
