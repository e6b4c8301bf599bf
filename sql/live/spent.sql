-- One row: the dollars charged from $since on, those of lost answers included.
SELECT coalesce(sum(dollars), 0) AS dollars FROM live_charges WHERE time >= $since
