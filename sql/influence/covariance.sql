-- The rows of the parameters' covariance matrix, in order.
SELECT entries FROM core_covariance ORDER BY position
