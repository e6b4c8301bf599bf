-- One row per post that is among the $most most answered of an account, in each of $periods. Accounts
-- that answer count first, then the platform's likes and reposts. If the data lack a post, its
-- retweets may still give its text. With $any_author, a retweeted post that mentions the account
-- counts too.
WITH periods AS (
    SELECT unnest($periods::STRUCT(account VARCHAR, since TIMESTAMP, until TIMESTAMP)[], recursive := true)
),

own AS MATERIALIZED (
    SELECT account, post_id, raw_posts.time, text, likes, reposts, left(lower(text), 40) AS opening
    FROM core_authors
    JOIN raw_posts USING (post_id)
    WHERE account IN (SELECT account FROM periods)
      AND NOT (starts_with(text, 'RT @') OR list_contains([ref.kind FOR ref IN refs], 'retweet'))
),

responses AS MATERIALIZED (
    SELECT
        periods.*, post_id, post.account AS responder, refs,
        core_targets.kind = 'mention' AS is_passing,
        if(is_passing, 'retweet', core_targets.kind) AS kind,
        CASE WHEN (is_passing OR core_targets.kind = 'retweet') AND post_id NOT IN (SELECT post_id FROM raw_withheld)
            THEN nullif(nullif(regexp_replace(post.text, '(?is)^.*?\b[rm]t\b[\s:.]*@[\w.@-]+:?\s*', ''), post.text), '')
        END AS passed_on
    FROM periods
    JOIN core_targets ON target = periods.account
    JOIN core_posts post USING (post_id)
    JOIN raw_posts USING (post_id)
    WHERE post.time >= since AND post.time < until
      AND (core_targets.kind <> 'mention' OR ($any_author AND (
          starts_with(post.text, 'RT @') OR list_contains([ref.kind FOR ref IN refs], 'retweet')
      )))
),

by_id AS (
    SELECT response.post_id, response.account, min(ref.post_id) AS source_id
    FROM (SELECT post_id, account, kind, is_passing, unnest(refs) AS ref FROM responses) response
    LEFT JOIN own ON own.post_id = ref.post_id
    WHERE ref.kind = response.kind
      AND (is_passing OR coalesce(own.account, account_of(ref.handle, ref.account_id), response.account) = response.account)
    GROUP BY ALL
),

-- A retweet that was typed by hand has no id, and is matched by the start of its text.
by_text AS (SELECT account, opening, arg_min(post_id, (time, post_id)) AS source_id FROM own GROUP BY ALL),

sourced AS (
    SELECT responses.*, coalesce(by_id.source_id, by_text.source_id) AS source_id
    FROM responses
    LEFT JOIN by_id USING (post_id, account)
    LEFT JOIN by_text ON by_text.account = responses.account AND opening = left(lower(passed_on), 40)
),

answered AS (
    SELECT
        account, since, until, source_id AS post_id,
        count(*) AS responses,
        count(DISTINCT responder) AS responders,
        arg_max(passed_on, (length(passed_on), passed_on)) FILTER (passed_on IS NOT NULL) AS passed_on
    FROM sourced
    WHERE source_id IS NOT NULL OR passed_on IS NOT NULL
    GROUP BY account, since, until, source_id, if(source_id IS NULL, left(lower(sourced.passed_on), 40), NULL)
),

candidates AS (
    FROM answered
    UNION ALL BY NAME
    SELECT account, since, until, post_id, 0 AS responses, 0 AS responders
    FROM periods
    JOIN own USING (account)
    ANTI JOIN answered USING (account, since, until, post_id)
    WHERE time >= since AND time < until AND coalesce(likes, 0) + coalesce(reposts, 0) > 0
)

SELECT
    account,
    row_number() OVER (
        PARTITION BY account, since, until
        ORDER BY responders DESC, coalesce(likes, 0) + coalesce(reposts, 0) DESC, responses DESC, post_id, passed_on
    ) AS place,
    since, until, post_id, time, responses, responders, likes, reposts,
    CASE WHEN $post_text AND NOT coalesce(post_id IN (SELECT post_id FROM raw_withheld), false)
        THEN nullif(coalesce(text, passed_on), '')
    END AS text
FROM candidates
LEFT JOIN own USING (account, post_id)
QUALIFY place <= $most
ORDER BY account, since, until, place
