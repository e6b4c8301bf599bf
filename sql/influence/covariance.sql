-- One row a row of the parameters' covariance.
SELECT entries FROM core_covariance ORDER BY position
