ALTER TABLE tournaments ADD COLUMN concurrency /* games at once for one program on the API */ INTEGER NOT NULL DEFAULT 1;
ALTER TABLE tournaments ADD COLUMN sprt_elo0 /* NULL without an SPRT */ REAL;
ALTER TABLE tournaments ADD COLUMN sprt_elo1 REAL;
ALTER TABLE tournaments ADD COLUMN sprt_pairs /* how many the test has taken in */ INTEGER NOT NULL DEFAULT 0;
ALTER TABLE tournaments ADD COLUMN sprt_llr /* the log-likelihood ratio after those */ REAL NOT NULL DEFAULT 0;
ALTER TABLE tournaments ADD COLUMN sprt_verdict /* the hypothesis accepted */ TEXT CHECK (sprt_verdict IN ('H0', 'H1'));
CREATE INDEX games_of_programs ON games (pairing_id) WHERE status = 'playing' AND white_via = 'api' AND pairing_id IS NOT NULL;

-- Each game of a match is a round of its own, and the first player has White in the odd ones.
CREATE VIEW match_pairs AS
SELECT tournament, (tournament_games.round + 1) / 2 AS pair,
       max(iif(tournament_games.round % 2, white, black)) AS player,
       max(iif(tournament_games.round % 2, black, white)) AS opponent,
       max(start_fen) AS start_fen,
       iif(count(white_score) = 2, sum(iif(tournament_games.round % 2, white_score, 1 - white_score)), NULL) AS points
FROM tournaments
JOIN tournament_games ON tournament = name
JOIN pairings ON pairings.id = pairing
WHERE format = 'match'
GROUP BY tournament, pair;

CREATE VIEW match_statistics AS
WITH counted AS (
    SELECT tournament, player, opponent, count(points) AS pairs,
           sum(points IS 0.0) AS pairs_0, sum(points IS 0.5) AS pairs_0_5, sum(points IS 1.0) AS pairs_1,
           sum(points IS 1.5) AS pairs_1_5, sum(points IS 2.0) AS pairs_2, avg(points) / 2 AS score,
           nullif(sqrt(avg(points * points) - avg(points) * avg(points)) / 2, 0) AS deviation
    FROM match_pairs GROUP BY tournament),
-- 95% of a normal distribution lies within 1.959964 standard deviations.
bounded AS (
    SELECT *, score - 1.959964 * deviation / sqrt(pairs) AS low, score + 1.959964 * deviation / sqrt(pairs) AS high
    FROM counted)
SELECT tournament, player, opponent, pairs, pairs_0, pairs_0_5, pairs_1, pairs_1_5, pairs_2,
       iif(score > 0 AND score < 1, 400 * log10(score / (1 - score)), NULL) AS elo,
       iif(low > 0 AND high < 1, 200 * log10(high / (1 - high) * (1 - low) / low), NULL) AS elo_margin,
       (score - 0.5) / deviation * 800 / ln(10) / sqrt(2) AS normalised_elo,
       iif(deviation IS NULL, NULL, 1.959964 * 800 / ln(10) / sqrt(2 * pairs)) AS normalised_elo_margin,
       sprt_elo0, sprt_elo1, iif(sprt_elo0 IS NULL, NULL, sprt_pairs) AS sprt_pairs,
       iif(sprt_elo0 IS NULL, NULL, sprt_llr) AS sprt_llr, sprt_verdict
FROM bounded JOIN tournaments ON name = tournament
