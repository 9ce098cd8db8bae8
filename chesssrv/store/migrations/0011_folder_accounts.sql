CREATE TABLE imported_passwords (  -- they log nobody in here, and only show whose a row of accounts.csv is
    name          TEXT NOT NULL,  -- as the folder has it
    account_id    INTEGER NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    password_hash TEXT NOT NULL,  -- argon2id
    PRIMARY KEY (account_id, name, password_hash)
) WITHOUT ROWID;
-- An imported account that was never changed still has its folder's password.
INSERT INTO imported_passwords
SELECT name, id, password_hash FROM accounts WHERE is_imported AND revision = 0 AND password_hash IS NOT NULL;
CREATE TRIGGER forget_imported_passwords AFTER UPDATE OF is_erased ON accounts WHEN new.is_erased
BEGIN DELETE FROM imported_passwords WHERE account_id = new.id; END;
CREATE TABLE missing_accounts (  -- an export found no row for it in accounts.csv, so anyone could take its name there
    account_id INTEGER NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    folder_id  INTEGER NOT NULL REFERENCES legacy_folders (id) ON DELETE CASCADE,
    PRIMARY KEY (account_id, folder_id)
) WITHOUT ROWID;

-- Each step takes one move off the front of `rest`.
CREATE VIEW earlier_game_moves AS
WITH RECURSIVE split (game_id, part, start_fen, ply, uci, rest) AS (
    SELECT game_id, row_number() OVER (PARTITION BY game_id ORDER BY part), start_fen, 0, NULL, moves || ' '
    FROM earlier_moves WHERE moves <> ''
    UNION ALL
    SELECT game_id, part, start_fen, ply + 1, substr(rest, 1, instr(rest, ' ') - 1), substr(rest, instr(rest, ' ') + 1)
    FROM split WHERE rest <> '')
SELECT public_id AS game, part, ply, first_number + (ply - 1 + black_starts) / 2 AS move_number,
       CASE (ply + black_starts) % 2 WHEN 1 THEN 'white' ELSE 'black' END AS side, uci, moves.start_fen
FROM (SELECT *, instr(start_fen, ' b ') > 0 AS black_starts,
             CAST(substr(start_fen, length(rtrim(start_fen, '0123456789'))) AS INTEGER) AS first_number
      FROM split WHERE ply > 0) AS moves
JOIN games ON games.id = game_id
