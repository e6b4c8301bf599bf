-- One row per reference: a post of the study period, another account that it names, and the kind.
-- If $retweeted_mentions is false, the handles inside a retweeted text are left out. With $adopt, for a
-- study with no roster, a handle that appears only in texts is an account too.
WITH candidates AS (
    SELECT
        post_id,
        account,
        author_id,
        refs,
        text,
        reply_prefix,
        core_authors.time,
        list_contains([ref.kind FOR ref IN refs], 'retweet') AS is_retweet,
        list_contains([ref.kind FOR ref IN refs], 'reply') AS is_reply,
        coalesce(lists_mentions, false) AS lists_mentions,
        -- Where the source does not show the platform, a domain name or a DID shows Bluesky.
        coalesce(raw_posts.platform, CASE
            WHEN regexp_matches(coalesce(author, account), '^[^@]*\.[a-z]{2,}$') OR starts_with(author_id, 'did:')
            THEN 'bluesky' ELSE 'unknown'
        END) AS platform
    FROM core_authors
    JOIN raw_posts USING (post_id)
    JOIN core_period ON core_authors.time >= since AND core_authors.time < until
    WHERE len(refs) > 0 OR contains(raw_posts.text, '@') OR contains(raw_posts.text, '＠')
),

prefixed AS (
    -- Since April 2017, X puts the handles of a thread's participants in front of a reply. If the source
    -- does not give the length of this prefix, all handles at the start of the reply count as the prefix.
    SELECT
        *,
        CASE WHEN is_retweet THEN regexp_extract(text, '^RT @\w+: ') ELSE '' END AS opening,
        CASE
            WHEN reply_prefix > 0 OR (
                reply_prefix IS NULL AND is_reply AND NOT is_retweet AND platform IN ('x', 'unknown')
                AND time >= '2017-04-01'
            )
            THEN left(
                regexp_extract(text[length(opening) + 1:], '^(?:@\w+(?:\s+|$))*'),
                coalesce(reply_prefix, length(text))
            )
            ELSE ''
        END AS prefix
    FROM candidates
),

written AS (
    SELECT
        post_id, account, author_id, refs, is_retweet, platform,
        regexp_extract_all(lower(prefix), '\w+') AS participants,
        -- The text that the author typed. Links that contain /@ are removed, since that is not a mention,
        -- and so is <@id>, which the readers have handled.
        CASE
            WHEN lists_mentions THEN ''
            WHEN NOT (contains(unprefixed, '/@') OR contains(unprefixed, '<@')) THEN unprefixed
            ELSE regexp_replace(unprefixed, 'https?://[\w./?=&%#~+:-]*/@\S*|<@!?\w+(?:\|[^<>]*)?>', ' ', 'g')
        END AS text
    FROM (
        SELECT *, replace(if(prefix = '', text, opening || text[length(opening || prefix) + 1:]), '＠', '@') AS unprefixed
        FROM prefixed
    )
),

passed_on AS (
    -- A retweeter's own words end with the handle after the first RT or MT.
    SELECT
        *,
        CASE WHEN $retweeted_mentions THEN NULL
            WHEN is_retweet THEN regexp_extract(text, '^RT @\w+(?:[.-]\w+)*')
            ELSE nullif(regexp_extract(text, '(?is)^.*?\b[rm]t\b[\s:.]*@\w+(?:[.-]\w+)*'), '')
        END AS own_words
    FROM written
),

posts AS (
    SELECT * EXCLUDE (own_words) REPLACE (coalesce(own_words, text) AS text), own_words IS NOT NULL AS is_cut
    FROM passed_on
),

given AS (
    SELECT post_id, account, is_retweet, unnest(refs) AS ref FROM posts
),

post_authors AS (
    SELECT post_id, min(author) AS author, min(author_id) AS author_id
    FROM raw_post_copies
    WHERE post_id IN (
        SELECT ref.post_id FROM given
        WHERE ref.handle IS NULL AND (ref.account_id IS NULL OR ref.account_id = ref.post_id)
    )
    GROUP BY post_id
),

stated AS (
    -- The references that the source gives in separate fields. A post id alone gives the author, if we
    -- have that post. A number given as both account id and post id is the post id, if we have that post.
    SELECT
        post.post_id,
        account,
        ref.kind,
        coalesce(ref.handle, original.author) AS handle,
        CASE
            WHEN ref.account_id = original.post_id THEN original.author_id
            ELSE coalesce(ref.account_id, original.author_id)
        END AS account_id
    FROM given post
    LEFT JOIN post_authors original ON original.post_id = ref.post_id
    -- If a retweeted post is a quote or a reply, that reference belongs to its original author.
    WHERE NOT (is_retweet AND ref.kind IN ('quote', 'reply'))
),

parents AS (
    -- If a reply does not give the handle that it answers, use the first participant, unless the ids
    -- show that it answers its own author or someone else.
    SELECT post_id, posts.account, participants[1] AS handle, min(reply.account_id) AS account_id
    FROM posts
    LEFT JOIN (FROM stated WHERE kind = 'reply') reply USING (post_id)
    LEFT JOIN (
        SELECT post_id, handle AS named, account_id AS named_id FROM stated WHERE kind = 'mention'
    ) USING (post_id)
    WHERE len(participants) > 0 AND NOT is_retweet
    GROUP BY post_id, posts.account, participants[1], author_id
    HAVING count(reply.handle) = 0
        AND NOT coalesce(min(reply.account_id) = author_id, false)
        AND coalesce(min(reply.account_id) = min(named_id) FILTER (named = participants[1]), true)
),

typed AS (
    -- These patterns capture no group, which makes them several times faster.
    -- Only the first RT or MT was typed by the author. In a native retweet it must start the text.
    SELECT post_id, account, platform, 'retweet' AS kind, found[instr(found, '@') + 1:] AS words
    FROM (
        SELECT *, regexp_extract(lower(text), '\b[rm]t\b[\s:.]*@\w+(?:[.-]\w+)*(?:@[\w-]+\.[\w.-]*\w)?') AS found
        FROM posts
        WHERE NOT is_retweet OR starts_with(text, 'RT @')
    )
    WHERE found <> ''
    UNION ALL
    -- After an @ comes an address, or a word. The next words are kept too, where names may have spaces.
    SELECT
        post_id, account, platform, 'mention' AS kind,
        ltrim(unnest(if(
            platform IN ('x', 'bluesky'),
            regexp_extract_all(lower(text), '\B@(?:[\w.-]*\w@[\w-]+\.[\w.-]*\w|[^\s@]+)'),
            regexp_extract_all(lower(text), '\B@(?:[\w.-]*\w@[\w-]+\.[\w.-]*\w|[^\s@]+(?: [^\s@]+){0,3})')
        )), '@') AS words
    FROM posts
),

handles AS (SELECT alias AS handle FROM raw_aliases WHERE kind = 'handle'),

spellings AS (
    -- Beside its handle, an account may be called by the handle without its server or its #1234,
    -- unless that could mean another account.
    SELECT handle AS spelling, handle, true AS is_whole FROM handles
    UNION ALL
    SELECT regexp_extract(handle, '^[^@#]+') AS spelling, min(handle), false
    FROM handles
    WHERE regexp_matches(handle, '[@#]') AND spelling NOT IN (FROM handles)
    GROUP BY spelling
    HAVING count(*) = 1
),

display_names AS (
    -- Except on X and Bluesky, people may also type a display name that has a space, or that of an
    -- account with no handle.
    SELECT lower(author_name) AS spelling, min(author) AS handle, min(author_id) AS account_id
    FROM raw_posts
    WHERE coalesce(platform, '') NOT IN ('x', 'bluesky') AND (contains(author_name, ' ') OR author IS NULL)
    GROUP BY spelling
    HAVING count(DISTINCT coalesce(author_id, author)) = 1
),

by_name AS (
    SELECT words, arg_max(handle, length(spelling)) AS handle, arg_max(account_id, length(spelling)) AS account_id
    FROM (SELECT DISTINCT words FROM typed WHERE platform NOT IN ('x', 'bluesky') AND EXISTS (FROM display_names))
    JOIN display_names ON regexp_extract(words, '^[\pL\pM\pN_]+') = regexp_extract(spelling, '^[\pL\pM\pN_]+')
    WHERE starts_with(words, spelling) AND NOT regexp_matches(words[length(spelling) + 1:], '^[\pL\pM\pN_]')
    GROUP BY words
),

readings AS (
    -- What a word may mean, the longest first. The last is used if none is a known account. X's
    -- handles have only a-z, digits and _, and Bluesky's are domain names.
    SELECT
        platform,
        word,
        regexp_extract(word, '^\w+(?:[.-]\w+)*') AS dotted,
        regexp_extract(word, '^[\pL\pM\pN_.-]+(?:#\d{4}|@[\w.-]+)?') AS whole,
        CASE platform
            WHEN 'x' THEN [dotted, if(regexp_matches(word, '^\w+[À-ÖØ-öø-ɏ]'), '', regexp_extract(word, '^\w+'))]
            WHEN 'bluesky' THEN [dotted]
            ELSE [
                whole, rtrim(whole, '.'), rtrim(whole, '.-'), dotted, regexp_extract(word, '^[\pL\pM\pN_]+'),
                CASE WHEN platform <> 'unknown' OR regexp_matches(whole, '\w@[\w-]+\.\w') THEN rtrim(whole, '.-')
                    ELSE regexp_extract(word, '^[\wÀ-ÖØ-öø-ɏ]+')
                END
            ]
        END AS meanings
    FROM (SELECT DISTINCT platform, split_part(words, ' ', 1) AS word FROM typed WHERE words <> '')
),

by_handle AS (
    SELECT platform, word, coalesce(arg_min(handle, place), arg_max(meaning, place)) AS handle
    FROM (SELECT platform, word, unnest(meanings) AS meaning, generate_subscripts(meanings, 1) AS place FROM readings)
    LEFT JOIN spellings ON spelling = meaning AND (is_whole OR platform NOT IN ('x', 'bluesky'))
    GROUP BY platform, word
),

typed_handles AS (
    SELECT post_id, account, kind, if(by_name.words IS NULL, by_handle.handle, by_name.handle) AS handle, by_name.account_id
    FROM (SELECT *, split_part(words, ' ', 1) AS word FROM typed) typed
    JOIN by_handle USING (platform, word)
    LEFT JOIN by_name ON by_name.words = typed.words AND platform NOT IN ('x', 'bluesky')
    -- A longer name that stays in the text, such as @ann.Thanks, must not bring back a forgotten ann.
    WHERE by_name.words IS NOT NULL
       OR (by_handle.handle <> '' AND sha256('account:' || by_handle.handle) NOT IN (SELECT digest FROM meta_forgotten))
),

named AS (
    SELECT post_id, account, kind, handle, account_id
    FROM stated
    ANTI JOIN (SELECT post_id, 'mention' AS kind, unnest(participants) AS handle FROM posts)
        USING (post_id, kind, handle)
    ANTI JOIN (SELECT post_id, 'reply' AS kind FROM parents) USING (post_id, kind)
    ANTI JOIN (SELECT post_id, 'mention' AS kind FROM posts WHERE is_cut) USING (post_id, kind)
    UNION ALL
    SELECT post_id, account, 'reply', handle, account_id FROM parents
    UNION ALL
    -- If the source gives an account id for a typed handle, use that id.
    SELECT post_id, typed_handles.account, typed_handles.kind, handle, coalesce(stated.account_id, typed_handles.account_id)
    FROM typed_handles
    LEFT JOIN stated USING (post_id, handle)
    -- Mastodon shows a handle without its server.
    ANTI JOIN (SELECT post_id, split_part(handle, '@', 1) AS handle FROM stated WHERE contains(handle, '@'))
        USING (post_id, handle)
),

resolved AS (
    -- A handle made only of underscores is a forgotten one.
    SELECT handle, account_id, coalesce(
        account_of(names.handle, names.account_id), if($adopt AND trim(handle, '_') <> '', handle, NULL)
    ) AS target
    FROM (SELECT DISTINCT handle, account_id FROM named) names
    WHERE handle IS NOT NULL OR account_id IS NOT NULL
)

SELECT DISTINCT post_id, kind, named.handle, target, true AS counts
FROM named
JOIN resolved
    ON resolved.handle IS NOT DISTINCT FROM named.handle
    AND resolved.account_id IS NOT DISTINCT FROM named.account_id
WHERE target IS DISTINCT FROM account
