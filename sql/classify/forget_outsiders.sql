-- With no roster, removes one row a post, reference or edge of an account outside the community.
-- A reference to such an account stays, as one to an outsider.
DELETE FROM core_references WHERE post_id IN (SELECT post_id FROM core_authors ANTI JOIN core_accounts USING (account));

DELETE FROM core_authors WHERE account NOT IN (SELECT account FROM core_accounts);

DELETE FROM core_roster_follows
WHERE follower NOT IN (SELECT account FROM core_accounts) OR followed NOT IN (SELECT account FROM core_accounts);

UPDATE core_references SET handle = coalesce(handle, target), target = NULL
WHERE target NOT IN (SELECT account FROM core_accounts);
