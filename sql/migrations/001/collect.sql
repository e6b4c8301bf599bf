-- One row an input file. A file of posts is read again only when `fingerprint` changes.
CREATE TABLE raw_files (
    file        VARCHAR NOT NULL,  -- relative to the study file
    role        VARCHAR NOT NULL,  -- accounts, posts, follows or leadership
    sha256      VARCHAR NOT NULL,
    fingerprint VARCHAR NOT NULL,
    records     BIGINT NOT NULL,
    rejected    BIGINT NOT NULL,
    warnings    VARCHAR[] NOT NULL DEFAULT []
);

-- One row a record that could not be understood.
CREATE TABLE raw_rejects (
    file VARCHAR NOT NULL, line BIGINT NOT NULL, reason VARCHAR NOT NULL, raw VARCHAR NOT NULL
);

-- One row a person or outlet on the roster.
CREATE TABLE raw_accounts (
    account       VARCHAR NOT NULL,
    name          VARCHAR,
    "group"       VARCHAR,
    party         VARCHAR,
    gender        VARCHAR,
    birthday      DATE,
    chamber_start DATE,
    govtrack_id   VARCHAR,
    bioguide_id   VARCHAR,
    active_from   DATE,
    active_to     DATE,
    extra         JSON
);

-- One row a handle or id by which an account is known.
CREATE TABLE raw_aliases (
    account VARCHAR NOT NULL,
    kind    VARCHAR NOT NULL,               -- handle or id
    alias   VARCHAR NOT NULL,
    pinned  BOOLEAN NOT NULL DEFAULT false  -- an id that the platform has confirmed
);

-- The roster account behind a handle and an id, either of which may be NULL. The id decides. Failing
-- that the handle does, unless the account is pinned to another id: then a stranger has its handle.
CREATE MACRO account_of(given_handle, given_id) AS coalesce(
    (SELECT min(a.account) FROM raw_aliases a WHERE a.kind = 'id' AND a.alias = given_id),
    (
        SELECT min(a.account) FROM raw_aliases a
        WHERE a.kind = 'handle' AND a.alias = given_handle
          AND (given_id IS NULL OR a.account NOT IN (SELECT account FROM raw_aliases WHERE pinned))
    )
);

-- One row a post as one source has it.
CREATE TABLE raw_post_copies (
    source        VARCHAR NOT NULL,  -- a file of raw_files, or "live"
    post_id       VARCHAR NOT NULL,
    author        VARCHAR,
    time          TIMESTAMP NOT NULL,
    text          VARCHAR NOT NULL,
    author_id     VARCHAR,
    refs          STRUCT(kind VARCHAR, handle VARCHAR, account_id VARCHAR, post_id VARCHAR)[],
    first_id      VARCHAR,
    id_is_derived BOOLEAN NOT NULL DEFAULT false
);

-- One row a copy that has no id of its own, and the post that it is a copy of.
CREATE TABLE raw_twins (derived_id VARCHAR NOT NULL, post_id VARCHAR NOT NULL, time TIMESTAMP NOT NULL);

-- One row a post, its copies and edits merged.
CREATE TABLE raw_posts (
    post_id   VARCHAR NOT NULL,
    author    VARCHAR,
    author_id VARCHAR,
    time      TIMESTAMP NOT NULL,
    text      VARCHAR NOT NULL,
    refs      STRUCT(kind VARCHAR, handle VARCHAR, account_id VARCHAR, post_id VARCHAR)[],
    in_files  BOOLEAN NOT NULL DEFAULT true
);

-- One row a follow edge as a source states it, on the roster or not.
CREATE TABLE raw_follows (
    follower VARCHAR, followed VARCHAR, follower_id VARCHAR, followed_id VARCHAR
);

-- One row a period, both ends included, in which live collection saw all of an account's posts.
CREATE TABLE raw_coverage (
    account VARCHAR NOT NULL, since TIMESTAMP NOT NULL, until TIMESTAMP NOT NULL
);

-- One row a row of the outcome table.
CREATE TABLE raw_scores (
    outcome     DOUBLE,
    handle      VARCHAR,
    account_id  VARCHAR,
    govtrack_id VARCHAR,
    bioguide_id VARCHAR,
    name        VARCHAR,
    extra       JSON
);
