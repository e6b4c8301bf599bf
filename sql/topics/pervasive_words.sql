-- One row per word that is a top word in more than half of the study's topics, most frequent first.
-- A study of fewer than $weeks weeks gives no rows, because the word may be its subject.
WITH topics AS (
    SELECT week, words FROM core_topics WHERE replicate = 0
)

SELECT word
FROM (SELECT unnest(words) AS word FROM topics)
GROUP BY word
HAVING count(*) > (SELECT count(*) / 2 FROM topics)
    AND (SELECT count(DISTINCT week) FROM topics) >= $weeks
ORDER BY count(*) DESC, word
