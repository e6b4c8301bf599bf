-- One row per word that was cut, the most widespread first.
SELECT word
FROM core_common_words
ORDER BY share_of_periods DESC, word
