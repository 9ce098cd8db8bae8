CREATE TABLE latest_ratings (
    account_id INTEGER PRIMARY KEY,  -- triggers keep this table in step with ratings
    number     INTEGER NOT NULL,
    rating     REAL NOT NULL
);
INSERT INTO latest_ratings SELECT account_id, max(number), rating FROM ratings GROUP BY account_id;
CREATE INDEX latest_ratings_by_rating ON latest_ratings (rating);

CREATE TRIGGER rating_added AFTER INSERT ON ratings BEGIN
    INSERT INTO latest_ratings VALUES (new.account_id, new.number, new.rating)
    ON CONFLICT DO UPDATE SET number = new.number, rating = new.rating WHERE number <= new.number; END;
CREATE TRIGGER rating_changed AFTER UPDATE OF rating ON ratings BEGIN
    UPDATE latest_ratings SET rating = new.rating WHERE account_id = new.account_id AND number = new.number; END;
CREATE TRIGGER rating_removed AFTER DELETE ON ratings BEGIN
    DELETE FROM latest_ratings WHERE account_id = old.account_id; INSERT INTO latest_ratings
    SELECT account_id, number, rating FROM ratings WHERE account_id = old.account_id ORDER BY number DESC LIMIT 1; END;
