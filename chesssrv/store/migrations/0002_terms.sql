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
    is_organiser  INTEGER NOT NULL DEFAULT 0 CHECK (is_organiser IN (0, 1)),
    is_bot        INTEGER NOT NULL DEFAULT 0 CHECK (is_bot IN (0, 1)),
    real_name     TEXT NOT NULL DEFAULT '',    -- only organisers see it
    was_renamed   INTEGER NOT NULL DEFAULT 0 CHECK (was_renamed IN (0, 1)),
    is_erased     INTEGER NOT NULL DEFAULT 0 CHECK (is_erased IN (0, 1))  -- only a nameless seat in others' games
);
INSERT INTO accounts (id, name, password_hash, sealed_sha1, is_spectator, is_disabled, is_imported, revision, created_at)
SELECT id, name, password_hash, sealed_sha1, is_spectator, is_disabled, is_imported, revision, created_at
FROM old_accounts;
DROP TABLE old_accounts;
CREATE INDEX accounts_by_revision ON accounts (revision);
CREATE INDEX organisers ON accounts (is_disabled) WHERE is_organiser;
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
CREATE INDEX games_by_white_name ON games (white_name);
CREATE INDEX games_by_black_name ON games (black_name);
CREATE INDEX games_by_start ON games (started_at);
CREATE INDEX games_by_import_key ON games (import_key) WHERE import_key IS NOT NULL;
CREATE INDEX games_unfinished ON games (status) WHERE termination = 'unfinished';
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
    play_seconds REAL NOT NULL,  -- a clock that runs only while the server does
    is_chat_off  INTEGER NOT NULL CHECK (is_chat_off IN (0, 1))
);
INSERT INTO server_state VALUES (1, 0, 0);

CREATE TABLE tokens (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    account_id INTEGER NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    digest     TEXT NOT NULL UNIQUE,  -- SHA-256, which is enough for a long random secret
    label      TEXT NOT NULL,
    created_at TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE INDEX tokens_by_account ON tokens (account_id);

CREATE TABLE acts (
    id           INTEGER PRIMARY KEY,
    organiser_id INTEGER REFERENCES accounts (id),  -- NULL for the command line
    act          TEXT NOT NULL,
    account_id   INTEGER REFERENCES accounts (id),  -- by ID alone, so that an erased name is gone from here too
    detail       TEXT NOT NULL,
    done_at      TEXT NOT NULL
);

CREATE TEMP TABLE old_tournaments AS SELECT * FROM tournaments;
DROP TABLE tournaments;
CREATE TABLE tournaments (
    id            INTEGER PRIMARY KEY,
    name          TEXT NOT NULL UNIQUE CHECK (name <> ''),
    format        TEXT NOT NULL,
    status        TEXT NOT NULL CHECK (status IN ('running', 'finished', 'cancelled')),
    movetime_ms   INTEGER CHECK (movetime_ms > 0),  -- on the arena; NULL for one that is played in rounds
    wait_seconds  INTEGER NOT NULL CHECK (wait_seconds > 0),
    created_at    TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
    time_control  TEXT,                        -- from here to join_code, for one that is played in rounds
    is_rated      INTEGER NOT NULL DEFAULT 1 CHECK (is_rated IN (0, 1)),
    cycles        INTEGER NOT NULL DEFAULT 1,  -- of a round robin
    rounds        INTEGER,                     -- NULL until the number of players decides it
    round         INTEGER NOT NULL DEFAULT 0,  -- the last that has been paired
    pause_seconds INTEGER,                     -- NULL if an organiser starts each round
    join_code     TEXT,
    changes       INTEGER NOT NULL DEFAULT 0,  -- rises with each entry, bye, pairing and result
    scored        INTEGER NOT NULL DEFAULT 0   -- what changes was when the tie-breaks were worked out
);
INSERT INTO tournaments (id, name, format, status, movetime_ms, wait_seconds, created_at)
SELECT id, name, format, status, movetime_ms, wait_seconds, created_at FROM old_tournaments;
DROP TABLE old_tournaments;

ALTER TABLE pairings ADD COLUMN ruling /* a result that an organiser gave, which overrules the game's */ TEXT;
ALTER TABLE pairings ADD COLUMN is_forfeit /* of the ruling */ INTEGER NOT NULL DEFAULT 0;
ALTER TABLE pairings ADD COLUMN is_wooden /* it is played away from the server */ INTEGER NOT NULL DEFAULT 0;

CREATE TABLE entries (
    tournament_id    INTEGER NOT NULL REFERENCES tournaments (id),
    account_id       INTEGER NOT NULL REFERENCES accounts (id),
    number           INTEGER NOT NULL,  -- by rating at the first round, and then in order of entry
    rating           INTEGER,
    is_withdrawn     INTEGER NOT NULL DEFAULT 0 CHECK (is_withdrawn IN (0, 1)),
    place            INTEGER,
    buchholz         REAL,
    sonneborn_berger REAL,
    PRIMARY KEY (tournament_id, account_id)
) WITHOUT ROWID;

CREATE TABLE byes (
    tournament_id INTEGER NOT NULL REFERENCES tournaments (id),
    account_id    INTEGER NOT NULL REFERENCES accounts (id),
    round         INTEGER NOT NULL,
    points        REAL NOT NULL CHECK (points IN (0, 0.5, 1)),  -- 1 only for the odd player of a Swiss
    PRIMARY KEY (tournament_id, account_id, round)
) WITHOUT ROWID;

CREATE TRIGGER tournament_game_added AFTER INSERT ON games WHEN new.pairing_id IS NOT NULL BEGIN
    UPDATE tournaments SET changes = changes + 1
    WHERE id = (SELECT tournament_id FROM pairings WHERE id = new.pairing_id); END;
CREATE TRIGGER tournament_game_ended AFTER UPDATE OF status ON games WHEN new.pairing_id IS NOT NULL BEGIN
    UPDATE tournaments SET changes = changes + 1
    WHERE id = (SELECT tournament_id FROM pairings WHERE id = new.pairing_id); END;
CREATE TRIGGER pairing_changed AFTER UPDATE ON pairings BEGIN
    UPDATE tournaments SET changes = changes + 1 WHERE id = new.tournament_id; END;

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

CREATE VIEW organiser_acts AS
SELECT done_at, organiser.name AS organiser, act, player.name AS player, detail
FROM acts
LEFT JOIN accounts AS organiser ON organiser.id = organiser_id
LEFT JOIN accounts AS player ON player.id = account_id;

DROP VIEW tournament_games;
CREATE VIEW tournament_games AS
SELECT tournament, pairing, round, white, black, status, game, result, termination,
       CASE result WHEN '1-0' THEN 1.0 WHEN '0-1' THEN 0.0 WHEN '1/2-1/2' THEN 0.5 END AS white_score
FROM (
    SELECT tournaments.name AS tournament, pairings.id AS pairing, pairings.round,
           white.name AS white, black.name AS black, public_id AS game,
           CASE WHEN is_void THEN 'void' WHEN ruling IS NOT NULL THEN 'finished'
                ELSE coalesce(games.status, 'scheduled') END AS status,
           iif(is_void, NULL, coalesce(ruling, result)) AS result,
           CASE WHEN is_void THEN NULL WHEN ruling IS NULL THEN termination
                ELSE iif(is_forfeit, 'no_show', 'adjudication') END AS termination
    FROM tournaments
    JOIN pairings ON tournament_id = tournaments.id
    JOIN accounts AS white ON white.id = pairings.white_account_id
    JOIN accounts AS black ON black.id = pairings.black_account_id
    LEFT JOIN games ON pairing_id = pairings.id AND games.status <> 'aborted' AND NOT is_wooden);

CREATE VIEW tournament_byes AS
SELECT tournaments.name AS tournament, byes.round, accounts.name AS player, points
FROM tournaments JOIN byes ON tournament_id = tournaments.id JOIN accounts ON accounts.id = account_id;

CREATE VIEW tournament_players AS
SELECT tournaments.name AS tournament, number, accounts.name AS player, is_withdrawn AS withdrawn, place,
       (SELECT total(points) FROM byes WHERE byes.tournament_id = tournaments.id
        AND byes.account_id = accounts.id AND byes.round <= tournaments.round) AS bye_points,
       buchholz, sonneborn_berger
FROM tournaments JOIN entries ON tournament_id = tournaments.id JOIN accounts ON accounts.id = account_id;

DROP VIEW tournament_standings;
CREATE VIEW tournament_standings AS
SELECT tournament, coalesce(max(place), rank() OVER (PARTITION BY tournament ORDER BY sum(points) DESC,
                                                     sum(points * opponent_points) DESC)) AS place,
       player, sum(played) AS played, sum(won) AS won, sum(drawn) AS drawn, sum(lost) AS lost,
       sum(points) AS points, coalesce(max(by_fide), sum(points * opponent_points)) AS sonneborn_berger
-- What an opponent scored in all is what it did not concede.
FROM (SELECT tournament, player, played, won, drawn, lost, points, NULL AS place, NULL AS by_fide,
             sum(played - points) OVER (PARTITION BY tournament, opponent) AS opponent_points
      FROM tournament_scores
      UNION ALL
      SELECT tournament, player, 0, 0, 0, 0, bye_points, place, sonneborn_berger, 0 FROM tournament_players)
GROUP BY tournament, player;
