-- Before 3.35, an upsert must name its target, or the whole schema is taken for malformed.
DROP TRIGGER rating_added;
CREATE TRIGGER rating_added AFTER INSERT ON ratings BEGIN
    INSERT INTO latest_ratings VALUES (new.account_id, new.number, new.rating)
    ON CONFLICT (account_id) DO UPDATE SET number = new.number, rating = new.rating WHERE number <= new.number; END;
DROP TRIGGER chess960_rating_added;
CREATE TRIGGER chess960_rating_added AFTER INSERT ON chess960_ratings BEGIN
    INSERT INTO latest_chess960_ratings VALUES (new.account_id, new.number, new.rating)
    ON CONFLICT (account_id) DO UPDATE SET number = new.number, rating = new.rating WHERE number <= new.number; END;

DROP VIEW match_statistics;
CREATE VIEW match_statistics AS
WITH RECURSIVE counted AS (
    SELECT tournament, player, opponent, count(points) AS pairs,
           sum(points IS 0.0) AS pairs_0, sum(points IS 0.5) AS pairs_0_5, sum(points IS 1.0) AS pairs_1,
           sum(points IS 1.5) AS pairs_1_5, sum(points IS 2.0) AS pairs_2, avg(points) / 2 AS score,
           nullif(avg(points * points) - avg(points) * avg(points), 0) / 4 AS variance
    FROM match_pairs GROUP BY tournament),
-- Older shells have no maths functions. These square roots are by Newton's method.
roots (tournament, square, other_square, deviation, root_of_pairs, step) AS (
    SELECT tournament, variance, pairs, 1.0, 1.0, 0 FROM counted
    UNION ALL
    SELECT tournament, square, other_square, (deviation + square / deviation) / 2,
           (root_of_pairs + other_square / root_of_pairs) / 2, step + 1
    FROM roots WHERE step < 40),
-- 95% of a normal distribution lies within 1.959964 standard deviations.
bounded AS (
    SELECT *, score - 1.959964 * deviation / root_of_pairs AS low, score + 1.959964 * deviation / root_of_pairs AS high
    FROM counted JOIN roots USING (tournament) WHERE step = 40),
-- These logarithms to base 2 come bit by bit: halve or double x until it is from 1 to 2, then square it.
logarithms (tournament, figure, x, total, bit) AS (
    SELECT tournament, 'elo', score / (1 - score), 0.0, 1.0 FROM bounded WHERE score > 0 AND score < 1
    UNION ALL
    SELECT tournament, 'margin', high / (1 - high) * (1 - low) / low, 0.0, 1.0 FROM bounded WHERE low > 0 AND high < 1
    UNION ALL
    SELECT tournament, figure, CASE WHEN x >= 2 THEN x / 2 WHEN x < 1 THEN x * 2 ELSE x * x END,
           total + bit * ((x >= 2) - (x < 1)), iif(x >= 1 AND x < 2, bit / 2, bit)
    FROM logarithms WHERE bit > 1e-18),
-- 0.30102999566398120 is log10(2), and 347.43558552260146 is 800 / ln(10).
figures AS (
    SELECT tournament, 400 * 0.30102999566398120 * max(iif(figure = 'elo', total, NULL)) AS elo,
           200 * 0.30102999566398120 * max(iif(figure = 'margin', total, NULL)) AS elo_margin
    FROM logarithms WHERE bit <= 1e-18 GROUP BY tournament)
SELECT tournament, player, opponent, pairs, pairs_0, pairs_0_5, pairs_1, pairs_1_5, pairs_2, elo, elo_margin,
       (score - 0.5) / deviation * 347.43558552260146 / 1.4142135623730951 AS normalised_elo,
       iif(deviation IS NULL, NULL, 1.959964 * 347.43558552260146 / 1.4142135623730951 / root_of_pairs)
           AS normalised_elo_margin,
       sprt_elo0, sprt_elo1, iif(sprt_elo0 IS NULL, NULL, sprt_pairs) AS sprt_pairs,
       iif(sprt_elo0 IS NULL, NULL, sprt_llr) AS sprt_llr, sprt_verdict
FROM bounded LEFT JOIN figures USING (tournament) JOIN tournaments ON name = tournament;

CREATE VIEW account_list AS
SELECT name AS player, created_at, is_organiser AS organiser, is_bot AS bot, is_spectator AS spectator,
       is_guest AS guest, is_disabled AS disabled, is_muted AS muted, is_imported AS imported
FROM accounts WHERE NOT is_erased
