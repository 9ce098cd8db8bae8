ALTER TABLE tournaments ADD COLUMN kind /* how its players are seated */ TEXT NOT NULL DEFAULT 'arena';
UPDATE tournaments SET kind = 'rounds' WHERE movetime_ms IS NULL
