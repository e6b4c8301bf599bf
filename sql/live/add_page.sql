-- Store one answer from the service.
INSERT INTO live_pages (fetched, route, user_id, cursor, body, unreadable, schema_version)
VALUES ($fetched, $route, $user_id, $cursor, $body, $unreadable, 3)
