ALTER TABLE chat_reports ADD COLUMN reported_name /* as it then was, if it is the name that is reported */ TEXT;
CREATE TABLE held_lines (  -- the chat from before a block, which nobody reads unless one of the two reports it
    account_id    INTEGER NOT NULL,
    blocked_id    INTEGER NOT NULL,
    number        INTEGER NOT NULL,
    is_by_blocker INTEGER NOT NULL CHECK (is_by_blocker IN (0, 1)),
    text          TEXT NOT NULL,
    PRIMARY KEY (account_id, blocked_id, number),
    FOREIGN KEY (account_id, blocked_id) REFERENCES blocks (account_id, blocked_id) ON DELETE CASCADE
) WITHOUT ROWID
