-- One row: whether any collected post has a text. A log of messages has none.
SELECT EXISTS (FROM raw_posts WHERE text <> '') AS has_text
