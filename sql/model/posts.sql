-- One row per post in the study period, whether or not it is in a topic.
SELECT time, account, is_response FROM core_posts ORDER BY time, account, is_response
