-- One row a topic. Replicate 0 is the study's own; 1 and up are its further LDA seeds.
CREATE TABLE core_topics (
    replicate INTEGER NOT NULL DEFAULT 0,
    topic     VARCHAR NOT NULL,  -- its week and its number or hashtag, as in 2014-05-12/3
    week      DATE NOT NULL,
    posts     BIGINT NOT NULL,
    words     VARCHAR[] NOT NULL,
    coherence DOUBLE
);

-- One row a post in a topic.
CREATE TABLE core_post_topics (
    replicate   INTEGER NOT NULL DEFAULT 0,
    post_id     VARCHAR NOT NULL,
    topic       VARCHAR NOT NULL,
    probability DOUBLE NOT NULL DEFAULT 1
);

-- One row a week whose topics are stored. They are found again only when `fingerprint` changes.
CREATE TABLE meta_topic_weeks (
    replicate   INTEGER NOT NULL,
    week        DATE NOT NULL,
    fingerprint VARCHAR NOT NULL  -- of the week's posts, the settings and the code
);
