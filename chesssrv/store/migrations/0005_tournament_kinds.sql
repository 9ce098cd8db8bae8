ALTER TABLE tournaments ADD COLUMN kind /* how its players are seated */ TEXT NOT NULL DEFAULT 'arena';
UPDATE tournaments SET kind = 'rounds' WHERE movetime_ms IS NULL;
-- The arena's tournaments did not store how often each pair meets.
UPDATE tournaments SET cycles = coalesce((
    SELECT count(*) FROM pairings WHERE tournament_id = tournaments.id
    GROUP BY min(white_account_id, black_account_id), max(white_account_id, black_account_id) LIMIT 1), 1)
WHERE kind = 'arena'
