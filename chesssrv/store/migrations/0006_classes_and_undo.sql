CREATE TABLE classes (
    id   INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE CHECK (name <> '')
);
CREATE TABLE class_members (
    class_id   INTEGER NOT NULL REFERENCES classes (id) ON DELETE CASCADE,
    account_id INTEGER NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    PRIMARY KEY (class_id, account_id)
) WITHOUT ROWID;
CREATE VIEW class_players AS
SELECT classes.name AS class, accounts.name AS player
FROM classes JOIN class_members ON class_id = classes.id JOIN accounts ON accounts.id = account_id;

ALTER TABLE pairings ADD COLUMN is_taken_back /* by an organiser, so neither it nor its game counts */ INTEGER NOT NULL DEFAULT 0;
ALTER TABLE pairings ADD COLUMN sort_id /* of the pairing whose board it has taken over */ INTEGER;
CREATE INDEX pairings_taken_back ON pairings (id) WHERE is_taken_back;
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
    JOIN pairings ON tournament_id = tournaments.id AND NOT is_taken_back
    JOIN accounts AS white ON white.id = pairings.white_account_id
    JOIN accounts AS black ON black.id = pairings.black_account_id
    LEFT JOIN games ON pairing_id = pairings.id AND games.status <> 'aborted' AND NOT is_wooden);

ALTER TABLE tournaments ADD COLUMN is_length_chosen /* or else its format decides rounds */ INTEGER NOT NULL DEFAULT 0;
-- A length counts as chosen unless it is the one that the first round's number of players would have given.
UPDATE tournaments SET is_length_chosen = 1 WHERE format = 'swiss' AND rounds IS NOT NULL AND (round = 0 OR rounds <> (
    SELECT CASE WHEN players <= 2 THEN 1 WHEN players <= 8 THEN 3 WHEN players <= 16 THEN 4 WHEN players <= 32 THEN 5
                WHEN players <= 64 THEN 6 WHEN players <= 128 THEN 7 WHEN players <= 256 THEN 8 ELSE 9 END
    FROM (SELECT 2 * (SELECT count(*) FROM pairings WHERE tournament_id = tournaments.id AND round = 1)
                 + (SELECT count(*) FROM byes WHERE tournament_id = tournaments.id AND round = 1) AS players)));
ALTER TABLE tournaments ADD COLUMN is_held /* the next round waits for an organiser */ INTEGER NOT NULL DEFAULT 0;
ALTER TABLE tournaments ADD COLUMN frozen_until /* players cannot change their entries until then */ TEXT;
CREATE TABLE barred_players (  -- whom an organiser has taken out of a tournament, and who cannot enter it themselves
    tournament_id INTEGER NOT NULL REFERENCES tournaments (id),
    account_id    INTEGER NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    PRIMARY KEY (tournament_id, account_id)
) WITHOUT ROWID;
ALTER TABLE orders ADD COLUMN result /* as JSON, if the action returned one */ TEXT;

ALTER TABLE accounts ADD COLUMN is_muted /* an organiser has barred it from chat */ INTEGER NOT NULL DEFAULT 0;
CREATE TABLE blocks (
    account_id INTEGER NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    blocked_id INTEGER NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    PRIMARY KEY (account_id, blocked_id)
) WITHOUT ROWID;
CREATE TABLE chat_reports (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    reporter_id INTEGER NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    reported_id INTEGER NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    reported_at TEXT NOT NULL
);
CREATE TABLE reported_lines (  -- the only chat that is ever stored
    report_id      INTEGER NOT NULL REFERENCES chat_reports (id) ON DELETE CASCADE,
    number         INTEGER NOT NULL,
    is_by_reporter INTEGER NOT NULL CHECK (is_by_reporter IN (0, 1)),
    text           TEXT NOT NULL,
    PRIMARY KEY (report_id, number)
) WITHOUT ROWID
