CREATE TABLE ratings_to_correct (  -- triggers add a row, and the commit that corrects the ratings removes it
    id      INTEGER PRIMARY KEY AUTOINCREMENT,
    game_id INTEGER NOT NULL REFERENCES games (id) ON DELETE CASCADE
);
-- Results that were corrected before now.
INSERT INTO ratings_to_correct (game_id)
SELECT games.id FROM pairings JOIN games ON pairing_id = pairings.id
WHERE ruling <> result AND status = 'finished' AND is_rated ORDER BY games.id;
CREATE TRIGGER pairing_corrected AFTER UPDATE OF ruling, is_forfeit, is_void, is_wooden, is_taken_back ON pairings BEGIN
    INSERT INTO ratings_to_correct (game_id)
    SELECT id FROM games WHERE pairing_id = new.id AND status <> 'aborted' AND +status = 'finished' AND is_rated; END;
-- A game can end by itself before the server has seen what became of its pairing.
CREATE TRIGGER overruled_game_ended AFTER UPDATE OF status ON games
WHEN new.pairing_id IS NOT NULL AND new.status = 'finished' AND new.is_rated BEGIN
    INSERT INTO ratings_to_correct (game_id) SELECT new.id FROM pairings
    WHERE id = new.pairing_id AND (ruling <> new.result OR is_forfeit OR is_void OR is_wooden OR is_taken_back); END;

ALTER TABLE entries ADD COLUMN is_wooden /* the player is paired on wooden boards */ INTEGER NOT NULL DEFAULT 0;
CREATE TABLE wooden_boards (  -- the boards that are wooden in every round to come
    tournament_id INTEGER NOT NULL REFERENCES tournaments (id),
    number        INTEGER NOT NULL CHECK (number >= 1),
    PRIMARY KEY (tournament_id, number)
) WITHOUT ROWID
