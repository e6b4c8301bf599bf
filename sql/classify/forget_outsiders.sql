-- For a study with no roster: remove the posts, references and follow edges of accounts outside
-- the community. A reference to such an account is kept, but no longer has a target.
DELETE FROM core_references WHERE post_id IN (SELECT post_id FROM core_authors ANTI JOIN core_accounts USING (account));

DELETE FROM core_authors WHERE account NOT IN (SELECT account FROM core_accounts);

DELETE FROM core_roster_follows
WHERE follower NOT IN (SELECT account FROM core_accounts) OR followed NOT IN (SELECT account FROM core_accounts);

UPDATE core_references SET handle = coalesce(handle, target), target = NULL
WHERE target NOT IN (SELECT account FROM core_accounts);
