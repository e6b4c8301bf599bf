-- Keep one answer of the service.
INSERT INTO live_pages VALUES ($fetched, $route, $user_id, $cursor, $body, $unreadable)
