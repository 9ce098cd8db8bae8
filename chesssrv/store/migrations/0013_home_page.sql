ALTER TABLE server_state ADD COLUMN club_name TEXT NOT NULL DEFAULT '';
ALTER TABLE server_state ADD COLUMN notice TEXT NOT NULL DEFAULT '';

CREATE TABLE challenge_answers (  -- a row goes when its challenger has seen it
    id          INTEGER PRIMARY KEY,
    host_id     INTEGER NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    guest_id    INTEGER NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    public_id   TEXT NOT NULL,  -- the game's, which is gone if it was declined
    is_accepted INTEGER NOT NULL CHECK (is_accepted IN (0, 1))
);
CREATE INDEX challenge_answers_by_host ON challenge_answers (host_id)
