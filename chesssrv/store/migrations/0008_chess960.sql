ALTER TABLE games ADD COLUMN variant /* standard or chess960 */ TEXT NOT NULL DEFAULT 'standard';
ALTER TABLE tournaments ADD COLUMN variant TEXT NOT NULL DEFAULT 'standard';

CREATE TABLE chess960_ratings (  -- as ratings, which holds those of standard chess
    account_id INTEGER NOT NULL REFERENCES accounts (id),
    number     INTEGER NOT NULL CHECK (number >= 1),
    game_id    INTEGER REFERENCES games (id) ON DELETE SET NULL,
    rating     REAL NOT NULL,
    deviation  REAL NOT NULL,
    volatility REAL NOT NULL,
    played_at  TEXT,
    PRIMARY KEY (account_id, number),
    UNIQUE (game_id, account_id)
) WITHOUT ROWID;

CREATE TABLE latest_chess960_ratings (
    account_id INTEGER PRIMARY KEY,  -- triggers keep this table in step with chess960_ratings
    number     INTEGER NOT NULL,
    rating     REAL NOT NULL
);
CREATE INDEX latest_chess960_ratings_by_rating ON latest_chess960_ratings (rating);

CREATE TRIGGER chess960_rating_added AFTER INSERT ON chess960_ratings BEGIN
    INSERT INTO latest_chess960_ratings VALUES (new.account_id, new.number, new.rating)
    ON CONFLICT DO UPDATE SET number = new.number, rating = new.rating WHERE number <= new.number; END;
CREATE TRIGGER chess960_rating_changed AFTER UPDATE OF rating ON chess960_ratings BEGIN
    UPDATE latest_chess960_ratings SET rating = new.rating WHERE account_id = new.account_id AND number = new.number; END;
CREATE TRIGGER chess960_rating_removed AFTER DELETE ON chess960_ratings BEGIN
    DELETE FROM latest_chess960_ratings WHERE account_id = old.account_id; INSERT INTO latest_chess960_ratings
    SELECT account_id, number, rating FROM chess960_ratings WHERE account_id = old.account_id ORDER BY number DESC LIMIT 1; END;

DROP VIEW game_list;
CREATE VIEW game_list AS
SELECT public_id AS game, white_name AS white, black_name AS black, status,
       coalesce(result, '*') AS result, termination,
       coalesce((SELECT max(ply) FROM moves WHERE game_id = games.id), 0) AS plies,
       fen, white_time, black_time, white_via, black_via, created_at, started_at, ended_at,
       iif(termination IS NULL, is_rated,
           rating_due OR EXISTS (SELECT 1 FROM ratings WHERE game_id = games.id)
                      OR EXISTS (SELECT 1 FROM chess960_ratings WHERE game_id = games.id)) AS rated
FROM games;

CREATE VIEW game_variants AS
SELECT public_id AS game, variant FROM games;

CREATE VIEW chess960_leaderboard AS
SELECT name AS player, round(rating) AS rating, round(deviation) AS deviation, number AS games
FROM accounts CROSS JOIN chess960_ratings
WHERE account_id = accounts.id AND NOT is_disabled
  AND number = (SELECT max(number) FROM chess960_ratings WHERE account_id = accounts.id)
ORDER BY chess960_ratings.rating DESC, name;

CREATE VIEW chess960_rating_history AS
SELECT name AS player, number, public_id AS game, played_at, round(rating) AS rating, round(deviation) AS deviation
FROM chess960_ratings JOIN accounts ON accounts.id = account_id LEFT JOIN games ON games.id = game_id;
